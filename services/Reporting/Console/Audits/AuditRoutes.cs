using Lims.Contracts;
using Lims.Contracts.Events;
using Lims.Reporting.Console.Access;
using Lims.Reporting.Console.Parts;
using Lims.Reporting.Core.Audit;
using Lims.Reporting.Core.Bundles;
using Lims.Reporting.Core.Results;
using Lims.Reporting.Ledgers;

namespace Lims.Reporting.Console.Audits;

public sealed record AuditView(string Id, TrailMoment Moment);

/// <param name="Acts">Newest first.</param>
/// <param name="IsAnalysis">Whether the trail is an analysis's, which can be compared.</param>
/// <param name="Other">Another analysis of the same recording.</param>
public sealed record ActsView(string Id, IReadOnlyList<Act> Acts, int Page, bool HasEarlier, bool IsAnalysis, string? Other);

public sealed record ReplayView(bool Agrees, IReadOnlyList<string> Lines);

public sealed record ComparisonView(string First, string Second, IReadOnlyList<ComparedRow> Settings, IReadOnlyList<ComparedRow> Results);

internal static class AuditRoutes
{
    private const int ActsShown = 50;

    public static void Map(WebApplication app)
    {
        app.MapGet("/audit", Show).Like(Rights.Audit);
        app.MapGet("/audit/compare", Compare).Like(Rights.Audit);
        app.MapGet("/audit/export", Export).Like(Rights.Audit);
        app.MapPost("/audit/verify", Verify).Like(Rights.Audit);
        app.MapPost("/audit/replay", Replay).Like(Rights.Audit);
    }

    /// <summary>What people did; or, where a moment is named, every event up to it.</summary>
    private static async Task<IResult> Show(Visitor visitor, Ledger ledger, Timelines timelines, Acts acts)
    {
        var id = visitor.Field("id");
        var log = await ledger.About(id, visitor.Cancel) is { } events ? CausalOrder.Of(events) : null;
        if (visitor.Field("at") is { Length: > 0 } moment)
        {
            var at = moment == "now" ? null : visitor.Whole("at");
            return Views.Page<AuditPage, AuditView>(new(id, log is null ? await timelines.InStudy(id, at, visitor.Cancel) : Timelines.In(log, at)));
        }

        var page = Math.Max(1, visitor.Whole("page") ?? 1);
        var skip = (int)Math.Min(int.MaxValue, (page - 1L) * ActsShown);
        var found = log?.Where(Act.IsOne).Reverse().Skip(skip).Take(ActsShown + 1).Select(Act.Of).ToList()
            ?? await acts.InStudy(id, skip, ActsShown + 1, visitor.Cancel);
        if (log is null && found.Count == 0) await ledger.OfStudy(id, visitor.Cancel);
        var other = log?.LastOrDefault(e => e.Is<AnalysisRequested>() && e.About.Analysis != id)?.About.Analysis;
        var isAnalysis = log?.Exists(e => e.About.Analysis == id) == true;
        return Views.Page<ActsPage, ActsView>(new(id, [.. found.Take(ActsShown)], page, found.Count > ActsShown, isAnalysis, other));
    }

    private static async Task<IResult> Verify(Visitor visitor) =>
        Views.Page<VerifiedPage, V1.Verification>(await visitor.Audit().VerifyAsync(new() { Id = visitor.Field("id") }, cancellationToken: visitor.Cancel));

    private static async Task<IResult> Replay(Visitor visitor)
    {
        var (code, output, error) = await OnBundle.Run(visitor, visitor.Field("id"), bundle => ["audit", "replay", bundle]);
        return code == 0 || error.StartsWith(Bundle.ReplayDiffers, StringComparison.Ordinal)
            ? Views.Page<ReplayedPage, ReplayView>(new(code == 0, (output + error).Split('\n', StringSplitOptions.RemoveEmptyEntries)))
            : throw new RefusedException($"The replay could not be run. {output} {error.Split('\n')[0]}");
    }

    private static Task Export(Visitor visitor)
    {
        var response = visitor.Context.Response;
        void Starting() => (response.ContentType, response.Headers.ContentDisposition) = ("application/zip", "attachment; filename=bundle.zip");
        return visitor.Audit().Export(new() { Id = visitor.Field("id") }, cancellationToken: visitor.Cancel).CopyTo(response.Body, visitor.Cancel, Starting);
    }

    private static async Task<IResult> Compare(Visitor visitor, Ledger ledger)
    {
        var first = await ledger.Analysis(visitor.Field("id"), visitor.Cancel);
        var both = AnalysisComparison.Of(first, await ledger.Analysis(visitor.Field("other"), visitor.Cancel));
        return Views.Page<ComparisonPage, ComparisonView>(new(both.First, both.Second, both.Settings, both.Results));
    }
}
