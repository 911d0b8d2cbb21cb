using Lims.Contracts;
using Lims.Contracts.Events;
using Lims.Contracts.Protocols;
using Lims.Contracts.Trail;
using Lims.Hosting.Blobs;
using Lims.Hosting.Rpc;
using Lims.Reporting.Core.Evoked;
using Lims.Reporting.Core.Pages;
using Lims.Reporting.Core.Results;
using Lims.Reporting.Core.Studies;
using Lims.Reporting.Core.Verdicts;
using Lims.Reporting.Service.Ledgers;
using static Lims.Reporting.Service.Web.Layout;

namespace Lims.Reporting.Service.Web.Pages;

internal static class ResultPage
{
    private const string Reanalyze = "lims.v1.Recordings/Reanalyze";

    public static void Map(WebApplication app)
    {
        app.MapGet("/results/{id}", Show).Like("lims.v1.Results");
        app.MapPost("/results/{id}/again", Again).Like(Reanalyze);
        app.MapGet("/results/{id}/report", async (Visitor visitor, string id, Ledger ledger, BlobStore blobs) =>
        {
            var history = await ledger.Analysis(id, visitor.Cancel);
            return Whole(visitor, AnalysisReport.Render(history, blobs.Of(history.About.Recording!)));
        }).Like("lims.v1.Results");
        app.MapGet("/study-report", async (Visitor visitor, Ledger ledger) =>
            Whole(visitor, StudyReport.Render(visitor.Field("study"), await ledger.OfStudy(visitor.Field("study"), visitor.Cancel), null)))
                .Like("lims.v1.Studies/GetReport");
    }

    /// <summary>The address of an analysis that has been asked for, but may not have reached the ledger.</summary>
    public static string Awaited(string analysis) => Address($"/results/{analysis}", ("new", "yes"));

    /// <summary>What leads from one view of an analysis to the others.</summary>
    public static Html Tabs(Visitor visitor, AnalysisHistory history) => Html.Of($"""
        <nav aria-label="Views">{Link($"/results/{history.Id}", "Result")}{ReportLink($"/results/{history.Id}/report")}
        {Link($"/results/{history.Id}/signals", "Signals")}
        {When(visitor.May("lims.v1.Recordings/RuleOnTrial"), Link($"/results/{history.Id}/trials", "Review trials"))}
        {When(visitor.May("lims.v1.Audit"), Link(Address("/audit", ("id", history.Id)), "Audit"))}</nav>
        {ReportPage.SimulatedBanner(history.Recording.Signals.Simulated)}
        """);

    // A report is one file with its style inside. It runs no script, and the sandbox keeps it from the console's cookie.
    private static IResult Whole(Visitor visitor, Report report)
    {
        visitor.Context.Response.Headers.ContentSecurityPolicy =
            "default-src 'none'; img-src data:; style-src 'unsafe-inline'; sandbox allow-downloads allow-modals";
        return Results.Text(report.Page, "text/html; charset=utf-8");
    }

    private static async Task<IResult> Show(Visitor visitor, string id, Ledger ledger, BlobStore blobs)
    {
        AnalysisHistory history;
        try
        {
            history = await ledger.Analysis(id, visitor.Cancel);
        }
        catch (NotOnRecordException) when (visitor.Field("new") != "")
        {
            return Page(visitor, "Analysis", Html.Of($"<p class=\"verdict\">The analysis is on its way to the ledger.</p>"), refresh: true);
        }
        var result = AnalysisResult.From(history);
        object Named(string? analysis) => analysis == history.Id ? "this one" : Link($"/results/{analysis}", analysis);
        var analyses = history.OfRecording.WithEnvelopes<AnalysisRequested>().Select(asked =>
            new[] { asked.Data.Number, Named(asked.Envelope.About.Analysis), asked.Data.Plan.Protocol.Name, asked.Envelope.Actor, asked.Data.Reason });
        var evidence = result.Outcome is null ? Html.Empty : Html.Of($"<h2>The evidence</h2>{Html.Table(EvidenceSection.Heads, EvidenceSection.Rows(result))}");
        var cascades = result.Blocks is [{ PublishedMethodRan: true }, ..] ? Cascades(history, result, visitor.Field("cell"), blobs) : Html.Empty;
        return Page(visitor, $"Subject {result.Subject} in study {result.Study}", Html.Of($"""
            {Tabs(visitor, history)}<p class="{(result.State == AnalysisState.Failed ? "banner" : "verdict")}" id="summary">{result.Summary}</p>
            {ReportPage.Warnings(result.Warnings)}{evidence}{cascades}
            <h2>Analyses of this recording</h2>{Html.Table(["", "Analysis", "Protocol", "Asked by", "Reason"], analyses)}
            {When(visitor.May(Reanalyze) && result.State != AnalysisState.Running, AgainForm(visitor, result))}
            """), refresh: result.State == AnalysisState.Running);
    }

    private static Html AgainForm(Visitor visitor, AnalysisResult result) => Html.Of($"""
        <h2 id="again">{(result.State == AnalysisState.Failed ? "Retry" : "Analyse again")}</h2>
        <p class="note">Excluded trials stay out, and what is left empty stays as it was. The same settings give the same result.</p>
        {visitor.Form($"/results/{result.Id}/again", "Analyse", Html.Of($"""
            {Input("Reason", "reason", required: true)}{ProtocolInput(required: false)}{Input("Stimulus marker", "onset")}{Input("Sham marker", "sham")}
            """))}
        """);

    private static Html Cascades(AnalysisHistory history, AnalysisResult result, string chosen, BlobStore blobs)
    {
        var (protocol, tests) = (history.Evoked, history.Own.WithEnvelopes<LeadTested>().ToList());
        Html Cell(Comparison comparison, string lead, Condition condition) =>
            tests.Find(test => (test.Data.Comparison, test.Data.Lead, test.Data.Condition) == (comparison, lead, condition)) is ({ } e, var test)
                ? Html.Of($"""
                    <a class="cell {(test.Passed ? "effect" : "")}" href="?cell={e.Position}#cell" aria-label="{test.Sentence()}"
                    aria-current="{($"{e.Position}" == chosen ? "true" : "false")}">{test.Points}</a>
                    """)
                : Html.Of($"<span class=\"cell\">–</span>");
        Html Opened(Comparison comparison)
        {
            if (tests.Find(test => test.Data.Comparison == comparison && $"{test.Envelope.Position}" == chosen) is not ({ } e, var test)) return Html.Empty;
            var sham = result.Blocks.FirstOrDefault(block => block.Kind == BlockKind.Sham)?.Label;
            var figure = new Standing(history).Erased ? null
                : new EvokedFigures(history, protocol, blobs.Of(result.Recording)).Curves(comparison, sham, [(test.Lead, test.Condition)]);
            var curves = figure is null ? Html.Empty
                : new ReportPage().Place(figure with { Caption = "Means over trials, and p(t) of the paired test. The tested points are shaded." });
            return Html.Of($"""
                <section id="cell">{curves}<p>{e.Sentence()}</p>
                <details><summary>The event, <code>{e.Id}</code></summary>{Envelope(e)}</details></section>
                """);
        }
        var grids =
            from block in result.Blocks
            from stimulus in block.Stimuli
            let comparison = new Comparison(block.Label, Json.Choice<Epoch>(stimulus.Key, "The stimulus"))
            let rows = protocol.Leads.Select(lead => protocol.Rule.Conditions.Select(object (condition) => Cell(comparison, lead, condition)).Prepend(lead))
            select Html.Of($"""
                <h3>{comparison}: {(result.Outcome is null ? $"{stimulus.Value.Finding(block.Kind)}; " : "")}{stimulus.Value.RecurrenceName}
                {Words.P(stimulus.Value.PermutationP)},
                published rule {(stimulus.Value.RuleMet ? "met" : "not met")}</h3>
                {Html.Table(["Lead", .. protocol.Rule.Conditions.Select(CascadeRow.Head)], rows)}{Opened(comparison)}
                """);
        return Html.Of($"""
            <h2>The cascade</h2>
            <p class="note">Each cell counts a lead's significant points; a filled one is an effect,
            and a dash was not tested. Open a cell for its curves.</p>{grids}
            """);
    }

    private static async Task<IResult> Again(Visitor visitor, string id, Ledger ledger)
    {
        var shown = await ledger.Analysis(id, visitor.Cancel);
        var layout = shown.Request.Plan.Layout.ChangedBy(new(visitor.Field("onset").OrNull(), visitor.Field("sham").OrNull()));
        var request = new V1.ReanalyzeRequest
        {
            RecordingId = shown.About.Recording,
            Reason = visitor.Field("reason"),
            Protocol = visitor.Field("protocol").OrNull() is { } name ? new() { Name = name } : new() { Yaml = shown.Request.Plan.Protocol.Source },
            Layout = Calls.ToMessage<V1.TrialLayout>(Json.Write(layout)),
        };
        var reply = await new V1.Recordings.RecordingsClient(visitor.To(Services.Acquisition)).ReanalyzeAsync(request);
        return reply.IsNew
            ? Results.Redirect(Awaited(reply.AnalysisId))
            : throw new RefusedException($"Analysis {reply.AnalysisId} has just these settings already; change one, or exclude a trial.");
    }
}
