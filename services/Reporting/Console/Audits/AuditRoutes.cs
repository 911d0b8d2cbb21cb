using Grpc.Core;
using Lims.Contracts;
using Lims.Contracts.Events;
using Lims.Reporting.Console.Access;
using Lims.Reporting.Console.Parts;
using Lims.Reporting.Core.Audit;
using Lims.Reporting.Core.Results;
using Lims.Reporting.Ledgers;

namespace Lims.Reporting.Console.Audits;

/// <param name="IsAnalysis">Whether the trail is an analysis's, which can be signed and compared.</param>
/// <param name="Other">Another analysis of the same recording.</param>
public sealed record AuditView(string Id, TrailMoment Moment, bool IsAnalysis, string? Other);

public sealed record ReplayView(bool Agrees, IReadOnlyList<string> Lines);

public sealed record ComparisonView(string First, string Second, IReadOnlyList<ComparedRow> Settings, IReadOnlyList<ComparedRow> Results);

internal static class AuditRoutes
{
    public static void Map(WebApplication app)
    {
        app.MapGet("/audit", Show).Like(Rights.Audit);
        app.MapGet("/audit/compare", Compare).Like(Rights.Audit);
        app.MapGet("/audit/export", Export).Like(Rights.Audit);
        app.MapPost("/audit/verify", Verify).Like(Rights.Audit);
        app.MapPost("/audit/replay", Replay).Like(Rights.Audit);
        app.MapPost("/audit/sign", Sign).Like(Rights.Audit);
    }

    private static V1.Audit.AuditClient Client(Visitor visitor) => new(visitor.To(Services.Reporting));

    private static async Task<IResult> Show(Visitor visitor, Ledger ledger, Timelines timelines)
    {
        var (id, at) = (visitor.Field("id"), (int?)visitor.Number("at"));
        if (await ledger.About(id, visitor.Cancel) is not { } events)
            return Views.Page<AuditPage, AuditView>(new(id, await timelines.InStudy(id, at, visitor.Cancel), IsAnalysis: false, Other: null));

        var log = CausalOrder.Of(events);
        var other = log.LastOrDefault(e => e.Is<AnalysisRequested>() && e.About.Analysis != id)?.About.Analysis;
        return Views.Page<AuditPage, AuditView>(new(id, Timelines.In(log, at), log.Exists(e => e.About.Analysis == id), other));
    }

    private static async Task<IResult> Verify(Visitor visitor) =>
        Views.Page<VerifiedPage, V1.Verification>(await Client(visitor).VerifyAsync(new() { Id = visitor.Field("id") }, cancellationToken: visitor.Cancel));

    private static async Task<IResult> Replay(Visitor visitor)
    {
        var (agrees, lines) = await BundleReplay.Run(zip => CopyBundle(visitor, zip), visitor.Cancel);
        return Views.Page<ReplayedPage, ReplayView>(new(agrees, lines));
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
        return Results.Redirect(Addresses.AuditOf(visitor.Field("id")));
    }

    private static async Task<IResult> Compare(Visitor visitor, Ledger ledger)
    {
        var first = await ledger.Analysis(visitor.Field("id"), visitor.Cancel);
        var both = AnalysisComparison.Of(first, await ledger.Analysis(visitor.Field("other"), visitor.Cancel));
        return Views.Page<ComparisonPage, ComparisonView>(new(both.First, both.Second, both.Settings, both.Results));
    }
}
