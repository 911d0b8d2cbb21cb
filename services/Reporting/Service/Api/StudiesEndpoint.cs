using Grpc.Core;
using Lims.Contracts;
using Lims.Contracts.Trail;
using Lims.Hosting.Events;
using Lims.Hosting.Rpc;
using Lims.Reporting.Core.Studies;
using Lims.Reporting.Service.Ledgers;
using Lims.V1;

namespace Lims.Reporting.Service.Api;

internal sealed class StudiesEndpoint(Ledger ledger, EventLog log, TimeProvider clock) : Studies.StudiesBase
{
    private static readonly TimeSpan Patience = TimeSpan.FromMinutes(2);

    public override async Task<V1.StudyResult> Analyze(AnalyzeStudyRequest request, ServerCallContext context)
    {
        var cancel = context.CancellationToken;
        var events = await ledger.WhileWhole(() => ledger.OfStudy(request.Study, cancel), cancel);
        var (id, inputs) = StudyInputs.Choose(request.Study, events, request.Protocol.OrNull(), request.Latest);
        var origin = new Origin(context.Actor(), new(events.First(e => e.Stream == Streams.Study(request.Study)).About.Study));
        var requested = await log.Append(Streams.StudyAnalysis(Services.Reporting, id), origin, history => history.Count > 0 ? [] : [inputs], cancel);
        await ledger.Add(requested, cancel);

        var answer = Streams.StudyAnalysis(Services.Statistics, id);
        for (var started = clock.GetTimestamp(); clock.GetElapsedTime(started) < Patience; await Task.Delay(50, cancel))
        {
            if (await ledger.Where(e => e.Stream == answer, cancel) is not [var analysed]) continue;
            var result = Core.Studies.StudyResult.From(requested[0], analysed) with { AdverseEvents = Core.Studies.AdverseEventSummary.AllIn(events) };
            return new() { Id = id, Summary = result.Summary, Json = Json.Write(result) };
        }
        throw new RefusedException("Statistics has not answered yet; see `lims status`, and ask again.");
    }

    public override async Task GetReport(StudyReportRequest request, IServerStreamWriter<Bytes> responseStream, ServerCallContext context) =>
        await responseStream.WriteText(
            StudyReport.Render(request.Study, await ledger.OfStudy(request.Study, context.CancellationToken), request.Id.OrNull()).Page,
            context.CancellationToken);
}
