using Grpc.Core;
using Lims.Contracts;
using Lims.Contracts.Events;
using Lims.Contracts.Trail;
using Lims.Reporting.Core.Audit;
using Lims.Reporting.Core.Pages;
using Lims.Reporting.Core.Results;
using Lims.Reporting.Service.Ledgers;
using static Lims.Reporting.Service.Web.Layout;

namespace Lims.Reporting.Service.Web.Pages;

internal static class AuditPage
{
    private const int Shown = 25;

    public static void Map(WebApplication app)
    {
        (string Verb, string Path, Delegate Handler)[] routes =
        [
            ("GET", "", Show), ("GET", "/compare", Compare), ("GET", "/export", Export), ("POST", "/verify", Verify), ("POST", "/replay", Replay),
            ("POST", "/sign", Sign),
        ];
        foreach (var (verb, path, handler) in routes) app.MapMethods($"/audit{path}", [verb], handler).Like("lims.v1.Audit");
    }

    private static V1.Audit.AuditClient Client(Visitor visitor) => new(visitor.To(Services.Reporting));

    private static string To(Visitor visitor, string path = "") => Address($"/audit{path}", ("id", visitor.Field("id")));

    private static IResult Answer(Visitor visitor, string title, Html body) =>
        Page(visitor, title, Html.Of($"{body}<p>{Link(To(visitor), "Back to the trail")}</p>"));

    private static async Task<IResult> Show(Visitor visitor, Ledger ledger)
    {
        var id = visitor.Field("id");
        var log = CausalOrder.Of(await ledger.About(id, visitor.Cancel));
        var at = Math.Clamp((int)(visitor.Number("at") ?? log.Count), 1, log.Count);
        var known = Moments.At(log, $"{at}");
        var timeline = log.Index().Take(at).TakeLast(Shown).Reverse().Select(row => new object[]
        {
            Link(Address("/audit", ("id", id), ("at", row.Index + 1)), row.Index + 1),
            Html.Of($"<span class=\"whole\">{row.Item.At:yyyy-MM-dd HH:mm:ss}</span>"),
            Html.Of($"<span class=\"tag {row.Item.Service}\">{row.Item.Service}</span>"),
            row.Item.Actor == Services.ActorOf(row.Item.Service) ? "" : row.Item.Actor,
            Html.Of($"<details><summary>{row.Item.Sentence()}</summary>{Envelope(row.Item)}</details>"),
        });
        var states = known.Sessions.TakeLast(Shown).Select(session => new object[] { $"Session {session.Session}", "", session.State }).Concat(
            known.Analyses.TakeLast(Shown)
                .Select(result => new object[] { Link($"/results/{result.Id}", $"Analysis of {result.Subject}"), result.Standing, result.Summary })).ToList();
        return Page(visitor, $"Audit of {id}", Html.Of($"""
            <div class="row">{visitor.Form(To(visitor, "/verify"), "Verify")}{visitor.Form(To(visitor, "/replay"), "Replay")}
            {Link(To(visitor, "/export"), "Export the bundle")}</div>
            {When(log.Any(e => e.About.Analysis == id), ForAnalysis(visitor, id, log))}
            <form id="moment">{Hidden("id", id)}<label class="wide">Moment <input type="range" name="at" min="1" max="{log.Count}" value="{at}"></label></form>
            <div id="then"><h2>As known after event {at} of {log.Count}</h2>
            <p>{Words.Count(known.Study?.Subjects.Count ?? 0, "subject")} and
            {Words.Count(known.Study?.Recordings.Count ?? 0, "recording")} were in this trail.</p>
            {When(states.Count > 0, Html.Table(["What", "Standing", "State"], states))}
            <h2>What led to it</h2>{Html.Table(["", "Time (UTC)", "Service", "Person", "Event"], timeline)}
            {When(at > Shown, Link(Address("/audit", ("id", id), ("at", at - Shown)), "Earlier"))}</div>
            """), "audit");
    }

    private static Html ForAnalysis(Visitor visitor, string id, IReadOnlyList<TrailEvent> log)
    {
        var other = log.LastOrDefault(e => e.Is<AnalysisRequested>() && e.About.Analysis != id)?.About.Analysis;
        var fields = Html.Of($"{Choice("Meaning", "meaning", Enum.GetValues<Meaning>().Select(meaning => meaning.Name()))}{Input("Reason", "reason")}");
        return Html.Of($"""
            <div class="row">{visitor.Form(To(visitor, "/sign"), "Sign", fields)}
            <form action="/audit/compare">{Hidden("id", id)}{Input("Another analysis", "other", other ?? "", required: true)}
            <button>Compare</button></form></div>
            """);
    }

    private static async Task<IResult> Verify(Visitor visitor)
    {
        var found = await Client(visitor).VerifyAsync(new() { Id = visitor.Field("id") }, cancellationToken: visitor.Cancel);
        var body = found.Ok
            ? Html.Of(
                $"<p class=\"verdict\">Verified {Words.Count(found.Events, "event")} and {Words.Count(found.Blobs, "blob")}, "
                + $"signed by key {Words.List(found.Keys)}.</p>")
            : Html.Table(["Where", "Flaw"], found.Flaws.Take(200).Select(flaw => new[] { flaw.Where, flaw.What }));
        return Answer(visitor, found.Ok ? "The trail verifies" : "The trail does not verify", Html.Of($"""
            {body}{found.Notes.Select(note => Html.Of($"<p>{note}</p>"))}
            <p class="note">This is the server's word. To trust no server, export the bundle and run <code>lims audit verify</code> on it.</p>
            """));
    }

    private static async Task<IResult> Replay(Visitor visitor)
    {
        var (ok, lines) = await BundleReplay.Run(zip => CopyBundle(visitor, zip), visitor.Cancel);
        return Answer(
            visitor, ok ? "The replay agrees" : "The replay does not agree", Html.Of($"<ul>{lines.Select(line => Html.Of($"<li>{line}</li>"))}</ul>"));
    }

    private static async Task Export(Visitor visitor)
    {
        var response = visitor.Context.Response;
        await CopyBundle(
            visitor, response.Body, () => (response.ContentType, response.Headers.ContentDisposition) = ("application/zip", "attachment; filename=bundle.zip"));
    }

    private static async Task CopyBundle(Visitor visitor, Stream into, Action? starting = null)
    {
        using var export = Client(visitor).Export(new() { Id = visitor.Field("id") }, cancellationToken: visitor.Cancel);
        await foreach (var (index, piece) in export.ResponseStream.ReadAllAsync(visitor.Cancel).Index())
        {
            if (index == 0) starting?.Invoke();
            await into.WriteAsync(piece.Data.Memory, visitor.Cancel);
        }
    }

    private static async Task<IResult> Sign(Visitor visitor)
    {
        await Client(visitor).SignAsync(new() { Id = visitor.Field("id"), Meaning = visitor.Field("meaning"), Reason = visitor.Field("reason") });
        return Results.Redirect(To(visitor));
    }

    private static async Task<IResult> Compare(Visitor visitor, Ledger ledger)
    {
        var both =
            AnalysisComparison.Of(await ledger.Analysis(visitor.Field("id"), visitor.Cancel), await ledger.Analysis(visitor.Field("other"), visitor.Cancel));
        Html Table(IEnumerable<ComparedRow> rows) => Html.Table(
            ["", both.First, both.Second],
            rows.Select(row => new object[] { row.Differs ? Html.Strong(row.What) : row.What, row.First ?? "–", row.Second ?? "–" }));
        return Answer(visitor, "Two analyses",
            Html.Of($"<h2>Settings that differ</h2>{Table(both.Settings)}<h2>Results; differences are bold</h2>{Table(both.Results)}"));
    }
}
