using Lims.Contracts;
using Lims.Contracts.Events;
using Lims.Contracts.Trail;
using Lims.Reporting.Core.Audit;
using Lims.Reporting.Core.Pages;
using Lims.Reporting.Core.Results;
using Lims.Reporting.Service.Ledgers;
using Marten;
using static Lims.Reporting.Service.Web.Layout;

namespace Lims.Reporting.Service.Web.Pages;

internal static class ListPages
{
    private const int Rows = 25;

    public static void Map(WebApplication app)
    {
        app.MapGet("/", Studies).Like("lims.v1.Catalogue");
        app.MapGet("/subjects", Subjects).Like("lims.v1.Catalogue");
        app.MapGet("/recordings", Recordings).Like("lims.v1.Catalogue");
    }

    private static Task<IResult> Studies(Visitor visitor, Ledger ledger) => List<StudyRegistered>(
        visitor, ledger, "Studies", Html.Of($"Start one by {Link("/upload", "uploading a recording")}, or with <code>lims study create</code>."),
        found => Task.FromResult(Html.Table(["Study", "Title", "Since", "See"], found.Select(e => new object?[]
        {
            Link(Address("/recordings", ("study", e.About.Study)), e.About.Study), e.As<StudyRegistered>().Title, $"{e.At:yyyy-MM-dd}",
            Html.Of($"""
                {Link(Address("/subjects", ("study", e.About.Study)), "Subjects")}
                {When(visitor.May("lims.v1.Studies/GetReport"), ReportLink(Address("/study-report", ("study", e.About.Study))))}
                {When(visitor.May("lims.v1.Audit"), Link(Address("/audit", ("id", e.About.Study)), "Audit"))}
                """),
        }))));

    private static Task<IResult> Subjects(Visitor visitor, Ledger ledger) => List<SubjectRegistered>(
        visitor, ledger, "Subjects", Html.Of($"Add them with <code>lims subject add</code>, or by {Link("/upload", "uploading a recording")}."), async found =>
        {
            string[] streams = [.. found.Select(e => e.Stream)];
            var events = (await ledger.Where(e => e.Stream.IsOneOf(streams), visitor.Cancel)).OrderBy(e => e.Position).ToLookup(e => e.Stream);
            return Html.Table(["Subject", "Study", "Age", "Sex", "Consent", "Visits"],
                from first in found
                let subject = StudyRegister.SubjectOf(events[first.Stream])!
                select new object?[]
                {
                    Link(Address("/recordings", ("study", first.About.Study), ("subject", subject.Subject)), subject.Subject),
                    first.About.Study, subject.AgeYears, subject.Sex?.Name(), subject.Consent, subject.Visits,
                });
        });

    private static Task<IResult> Recordings(Visitor visitor, Ledger ledger) => List<RecordingSealed>(
        visitor, ledger, "Recordings", Html.Of($"{Link("/upload", "Upload one")}, or run <code>lims session start</code>."), async found =>
        {
            var (ids, types) = (found.Select(e => e.About.Recording!).ToArray(), Progress.Milestones);
            var events = (await ledger.Where(e => e.Recording.IsOneOf(ids) && e.Type.IsOneOf(types), visitor.Cancel)).ToLookup(e => e.About.Recording);
            return Html.Table(["Recording, and when it came (UTC)", "Study and subject", "Stage", "Outcome"], found.Select(e => (object?[])
            [
                Html.Of($"{Link($"/results/{e.About.Recording}", Html.Code(e.About.Recording!))}<br>{e.At:yyyy-MM-dd HH:mm}"),
                Html.Of($"{e.About.Study}<br>{e.About.Subject}"), .. Stage(visitor, e.As<RecordingSealed>(), [.. events[e.About.Recording]]),
            ]));
        });

    private static object?[] Stage(Visitor visitor, RecordingSealed recording, List<TrailEvent> events)
    {
        if (Progress.First(events) is not { } request) return ["arriving", ""];
        var own = events.FindAll(e => e.About.Analysis == request.About.Analysis);
        var (state, stage) = Progress.Of(own);
        var analyses = events.Count(e => e.Is<AnalysisRequested>());
        string?[] tags =
        [
            recording.Signals.Simulated ? "simulated" : null,
            analyses > 1 ? $"{analyses} analyses" : null,
            own.All<AnalysisSigned>().Any(signed => signed.Meaning == Meaning.Retracted) ? "retracted" : null,
            events.Exists(e => e.Is<SignalsErased>()) ? "erased" : null,
        ];
        var retry =
            When(state == AnalysisState.Failed && visitor.May("lims.v1.Recordings/Reanalyze"), Link($"/results/{request.About.Analysis}#again", "Retry"));
        return
        [
            state switch { AnalysisState.Done => "done", AnalysisState.Failed => $"failed in {stage}", _ => $"waiting for {stage}" },
            Html.Of($"""
                {tags.OfType<string>().Select(tag => Html.Of($"<span class=\"tag\">{tag}</span> "))}
                {(visitor.May("lims.v1.Results") && state != AnalysisState.Running ? own.First(Closing.Ends).Sentence() : "")} {retry}
                """),
        ];
    }

    private static async Task<IResult> List<T>(Visitor visitor, Ledger ledger, string title, Html advice, Func<List<TrailEvent>, Task<Html>> table)
        where T : IEvent
    {
        var (study, subject, search, page) =
            (visitor.Field("study"), visitor.Field("subject"), visitor.Field("q"), Math.Max(1, (int)(visitor.Number("page") ?? 1)));
        var found = await ledger.Openings(EventTypes.NameOf(typeof(T)), new(study, subject), search, (page - 1L) * Rows, Rows + 1, visitor.Cancel);
        Html Turn(int to, string text) =>
            Link(Address(visitor.Context.Request.Path, ("study", study), ("subject", subject), ("q", search), ("page", to)), text);
        var body = found.Count > 0 ? await table([.. found.Take(Rows)])
            : search != "" || page > 1 ? Html.Of($"<p>Nothing matches. Search for part of a study's name, a pseudonym or a recording's id.</p>")
            : Html.Of($"<p>There are none yet. {advice}</p>");
        return Page(visitor, title + (subject == "" ? "" : $" of {subject}") + (study == "" ? "" : $" in {study}"), Html.Of($"""
            <form role="search">{Hidden("study", study)}{Hidden("subject", subject)}{Input("Search", "q", search)}<button>Find</button></form>{body}
            <nav aria-label="Pages">{When(page > 1, Turn(page - 1, "Newer"))}{When(found.Count > Rows, Turn(page + 1, "Older"))}</nav>
            """));
    }
}
