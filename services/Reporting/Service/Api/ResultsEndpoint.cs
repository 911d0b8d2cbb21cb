using Grpc.Core;
using Lims.Contracts;
using Lims.Hosting.Blobs;
using Lims.Hosting.Rpc;
using Lims.Reporting.Core.Figures;
using Lims.Reporting.Core.Pages;
using Lims.Reporting.Core.Results;
using Lims.Reporting.Ledgers;
using Lims.V1;

namespace Lims.Reporting.Service.Api;

internal sealed class ResultsEndpoint(Ledger ledger, BlobStore blobs, TimeProvider clock) : V1.Results.ResultsBase
{
    private static readonly TimeSpan LookAgain = TimeSpan.FromMilliseconds(100);

    /// <summary>An import answers before its events reach the ledger, so a watcher gives an unknown id this long to appear.</summary>
    private static readonly TimeSpan Grace = TimeSpan.FromSeconds(15);

    public override async Task<Result> GetResult(ResultRequest request, ServerCallContext context) =>
        ToMessage(AnalysisResult.From(await ledger.Analysis(request.Id, context.CancellationToken)));

    public override async Task WatchResult(ResultRequest request, IServerStreamWriter<Result> responseStream, ServerCallContext context)
    {
        var (cancel, started) = (context.CancellationToken, clock.GetTimestamp());
        var (milestones, told) = (-1, "");
        for (; ; await Task.Delay(LookAgain, clock, cancel))
        {
            try
            {
                // The whole history is read only when the analysis has got further.
                var reached = await ledger.CountMilestones(request.Id, cancel);
                if (reached == milestones) continue;
                var result = AnalysisResult.From(await ledger.Analysis(request.Id, cancel));
                // The id may not have been on record when the call came in.
                (await context.Closed()).Check(result.Study);
                if (result.Summary != told) await responseStream.WriteAsync(ToMessage(result), cancel);
                if (result.State != AnalysisState.Running) return;
                (milestones, told) = (reached, result.Summary);
            }
            catch (NotOnRecordException) when (clock.GetElapsedTime(started) < Grace)
            {
                continue;
            }
        }
    }

    public override async Task GetReport(ResultRequest request, IServerStreamWriter<Bytes> responseStream, ServerCallContext context) =>
        await responseStream.WriteAsMade((await ReportOf(request.Id, context.CancellationToken)).WriteTo, context.CancellationToken);

    public override async Task GetFigures(ResultRequest request, IServerStreamWriter<Bytes> responseStream, ServerCallContext context)
    {
        var report = await ReportOf(request.Id, context.CancellationToken);
        await responseStream.WriteAsMade(zip => Figure.WriteZip(report.Figures, zip), context.CancellationToken);
    }

    private async Task<Report> ReportOf(string id, CancellationToken cancel)
    {
        var history = await ledger.Analysis(id, cancel);
        return AnalysisReport.Render(history, blobs.Of(history.About.Recording!), await ledger.Phantoms(history, cancel));
    }

    private static Result ToMessage(AnalysisResult result)
    {
        var json = Json.Write(result);
        var message = Calls.ToMessage<Result>(json);
        message.Json = json;
        return message;
    }
}
