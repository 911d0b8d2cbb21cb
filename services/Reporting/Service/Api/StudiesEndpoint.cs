using System.Text;
using System.Text.Json;
using Grpc.Core;
using Lims.Contracts;
using Lims.Contracts.Events;
using Lims.Contracts.Trail;
using Lims.Hosting.Blobs;
using Lims.Hosting.Events;
using Lims.Hosting.Rpc;
using Lims.Reporting.Core.Audit;
using Lims.Reporting.Core.Figures;
using Lims.Reporting.Core.Pooling;
using Lims.Reporting.Core.Rows;
using Lims.Reporting.Ledgers;
using Lims.Reporting.Service.Auditing;
using Lims.Signals;
using Lims.V1;

namespace Lims.Reporting.Service.Api;

internal sealed class StudiesEndpoint(
    Ledger ledger, LedgerWriter writer, StudyResults results, Lists lists, Archive archive, Seals seals, EventLog log, BlobStore blobs, TimeProvider clock)
    : Studies.StudiesBase
{
    private static readonly TimeSpan Patience = TimeSpan.FromMinutes(2);

    public override async Task<V1.StudyResult> Analyze(AnalyzeStudyRequest request, ServerCallContext context)
    {
        var cancel = context.CancellationToken;
        var study = await results.Study(request.Study, cancel);
        var id = await archive.WithSoundTrail(
            study.Name, new(seals.Trusted), (trail, basis) => results.InTurn(study, () => Ask(trail, basis, request, context), cancel), cancel);
        var answer = $"{Streams.StudyAnalysis(Services.Statistics, id)}/1";
        for (var started = clock.GetTimestamp(); await ledger.Holds([answer], cancel) is []; await Task.Delay(50, cancel))
        {
            if (clock.GetElapsedTime(started) > Patience) throw new RefusedException("Statistics has not answered yet; see `lims status`, and ask again.");
        }

        return await results.InTurn(study, () => Reply(study, id, cancel), cancel);
    }

    public override async Task GetReport(StudyReportRequest request, IServerStreamWriter<Bytes> responseStream, ServerCallContext context)
    {
        await using var page = await results.ReportPage(request.Study, request.Id.OrNull(), context.CancellationToken);
        await responseStream.WritePieces(page, data => new Bytes { Data = data }, context.CancellationToken);
    }

    public override async Task GetFigures(StudyReportRequest request, IServerStreamWriter<Bytes> responseStream, ServerCallContext context)
    {
        var figures = await results.WithReport(request.Study, request.Id.OrNull(), report => report.Render().Figures, context.CancellationToken);
        await responseStream.WriteAsMade(zip => Figure.WriteZip(figures, zip), context.CancellationToken);
    }

    public override async Task GetEntries(EntriesRequest request, IServerStreamWriter<Bytes> responseStream, ServerCallContext context)
    {
        var requested = await results.EventOf(Services.Reporting, request.Id, context.CancellationToken);
        await using var json = requested.Is<LargeStudyAnalysisRequested>()
            ? blobs.Of(request.Id).Open(requested.As<LargeStudyAnalysisRequested>().Request)
            : new MemoryStream(JsonSerializer.SerializeToUtf8Bytes(requested.Data, Json.Options));
        await responseStream.WritePieces(json, data => new Bytes { Data = data }, context.CancellationToken);
    }

    private async Task<V1.StudyResult> Reply(StudyRow study, string id, CancellationToken cancel)
    {
        var sealedResult = await results.Result(study, id, cancel);
        var retractions = (await results.Retractions(study, id, cancel)).Select(sentence => new Warning(WarningKind.Retracted, sentence));
        var result = sealedResult with
        {
            Warnings = [.. retractions, .. sealedResult.Warnings],
            AdverseEvents = await lists.AdverseEvents(study, cancel),
            Standing = SignOff.Standing((await ledger.InStream(Streams.Results(id), cancel)).All<ResultsSigned>().Select(signed => signed.Meaning)),
        };
        // Writing straight to a string would leave buffers of the result's size in the shared pool, one for each thread.
        await using var json = ScratchFile.Create();
        await JsonSerializer.SerializeAsync(json, result, Json.Options, cancel);
        var bytes = new byte[json.Length];
        json.Position = 0;
        await json.ReadExactlyAsync(bytes, cancel);
        return new() { Id = id, Summary = result.Summary, Json = Encoding.UTF8.GetString(bytes) };
    }

    private async Task<string> Ask(Evidence trail, List<EventLink> basis, AnalyzeStudyRequest request, ServerCallContext context)
    {
        var cancel = context.CancellationToken;
        var inputs = await Task.Run(() => new StudyInputs(StudyFacts.From(trail, basis), request.Protocol.OrNull(), request.Latest), cancel);
        var id = inputs.Id;
        var stream = Streams.StudyAnalysis(Services.Reporting, id);
        if (await ledger.Holds([$"{stream}/1"], cancel) is [_]) return id;
        var asked = StudyRequests.EventFor(inputs.Request(basis), blobs.Of(id));
        await writer.Add(await log.Append(stream, new(context.Actor(), trail.Scope), history => history.Count > 0 ? [] : [asked], cancel), cancel);
        return id;
    }
}
