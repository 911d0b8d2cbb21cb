using Grpc.Core;
using Lims.Acquisition.Core.Recordings;
using Lims.Acquisition.Service.Erasing;
using Lims.Acquisition.Service.Laboratory;
using Lims.Contracts;
using Lims.Contracts.Events;
using Lims.Contracts.Trail;
using Lims.Hosting.Events;
using Lims.Hosting.Rpc;
using Lims.Signals;
using Lims.V1;

namespace Lims.Acquisition.Service.Importing;

internal sealed class RecordingsEndpoint(Importer importer, Registry registry, Cancellations cancellations, Identities identities, EventLog log)
    : Recordings.RecordingsBase
{
    public override async Task<ImportReply> Import(IAsyncStreamReader<ImportRequest> requestStream, ServerCallContext context)
    {
        var cancel = context.CancellationToken;
        var details = await DetailsIn(requestStream, cancel);
        await importer.Check(details, cancel);

        using var upload = new Upload();
        await upload.Receive(requestStream, cancel);
        return await importer.Import(details, upload.MainFile, context.Actor(), cancel, details.LastFileIsEvents ? upload.LastFile : null);
    }

    public override async Task<FileSummary> Inspect(IAsyncStreamReader<ImportRequest> requestStream, ServerCallContext context)
    {
        var cancel = context.CancellationToken;
        var details = await DetailsIn(requestStream, cancel);
        using var upload = new Upload();
        await upload.Receive(requestStream, cancel);
        return FileSummaries.Of(await Importer.Inspect(details, upload.MainFile, details.LastFileIsEvents ? upload.LastFile : null, cancel));
    }

    public override async Task<Added> RuleOnTrial(TrialRulingRequest request, ServerCallContext context)
    {
        var first = (await Find(request.RecordingId, context.CancellationToken))[0];
        var origin = new Origin(context.Actor(), first.About);
        return (await log.Add(
            first.Stream, origin, history => Recording.Rule(history, request.Time, request.Restore, request.Reason), context.CancellationToken)).ToAdded();
    }

    public override async Task<Added> RuleOnLead(LeadRulingRequest request, ServerCallContext context)
    {
        var first = (await Find(request.RecordingId, context.CancellationToken))[0];
        var origin = new Origin(context.Actor(), first.About);
        return (await log.Add(
            first.Stream, origin, history => LeadRulings.Rule(history, request.Lead, request.Restore, request.Reason), context.CancellationToken)).ToAdded();
    }

    public override async Task<ImportReply> Reanalyze(ReanalyzeRequest request, ServerCallContext context)
    {
        var (cancel, reason) =
            (context.CancellationToken, Names.Text(request.Reason, "The reason") ?? throw new RefusedException("A further analysis needs a reason."));
        var history = await Find(request.RecordingId, cancel);
        var (about, last) = (history[0].About, history.Latest<AnalysisRequested>()?.Plan);
        var protocol = request.Protocol is null && last is not null
            ? last.Protocol
            : await registry.Check(about.Study!, about.Subject!, request.Protocol, create: false, cancel);
        var layout = request.Layout is null && last is not null ? last.Layout : Importer.Layout(request.Layout);
        _ = Recording.Analyse(history, protocol, layout, reason);
        importer.CheckCost(about.Recording!, history.AsLastRead()!, protocol, layout);
        return await importer.Analyse(
            about, await registry.Enrol(about.Study!, about.Subject!, protocol, context.Actor(), cancel), layout, reason, context.Actor(), cancel);
    }

    public override async Task<Added> Cancel(AnalysisKey request, ServerCallContext context) =>
        (await cancellations.Decide(request, context.Actor(), own => AnalysisRequests.Cancel(own, request.Reason), context.CancellationToken)).ToAdded();

    public override async Task<Added> Resume(AnalysisKey request, ServerCallContext context) =>
        (await cancellations.Decide(request, context.Actor(), AnalysisRequests.Resume, context.CancellationToken)).ToAdded();

    // The two steps are apart, and a call that was cut off between them is finished by the next.
    public override async Task<ImportReply> CompleteReview(CompleteReviewRequest request, ServerCallContext context)
    {
        var (actor, cancel) = (context.Actor(), context.CancellationToken);
        var history = await Find(request.RecordingId, cancel);
        var (about, held) = (history[0].About, history.All<AnalysisRequested>().LastOrDefault(asked => asked.Plan.ForReview is true)?.Plan);
        if (held is null) throw new RefusedException("The recording was never held for a blind review; a study's plan asks for that with --blind-review.");
        if (history.FirstOrDefault(e => e.AsksForResult()) is { } released)
            return new() { RecordingId = about.Recording, AnalysisId = released.About.Analysis };

        Recording.Usable(history);
        await log.Append(history[0].Stream, new(actor, about), now => Recording.AwaitsReview(now) ? [new ReviewCompleted()] : [], cancel);

        // The plan may have been amended since, and a session keeps the protocol that it ran under.
        var plan = about.Session is null ? await registry.PlanOf(about.Study!, cancel) : null;
        if (plan is not null) importer.CheckCost(about.Recording!, history.AsLastRead()!, plan.Protocol, plan.Markers);
        var enrolment = await registry.Enrol(about.Study!, about.Subject!, plan?.Protocol ?? held.Protocol, actor, cancel);
        return await importer.Analyse(about, enrolment, plan?.Markers ?? held.Layout, reason: null, actor, cancel);
    }

    public override async Task GetOriginal(GetOriginalRequest request, IServerStreamWriter<FilePiece> responseStream, ServerCallContext context)
    {
        var (id, cancel) = (request.RecordingId, context.CancellationToken);
        var recording = (await Find(id, cancel))[0].As<RecordingSealed>();
        var parts = await identities.Of(id, cancel) ?? throw new RefusedException("The file was erased when its subject withdrew consent.");
        foreach (var (raw, part) in recording.Files.Zip(parts))
        {
            await using var original = identities.Original(id, raw, part);
            await responseStream.WritePieces(original, data => new FilePiece { Name = part.FileName, Data = data }, cancel);
        }
    }

    private static async Task<ImportDetails> DetailsIn(IAsyncStreamReader<ImportRequest> requests, CancellationToken cancel) =>
        (await requests.MoveNext(cancel) ? requests.Current.Details : null) ?? throw new RefusedException("An import starts with its details.");

    private async Task<IReadOnlyList<TrailEvent>> Find(string id, CancellationToken cancel) =>
        await log.Read(Streams.Recording(id), cancel) is [_, ..] history ? history : throw Recording.Unknown(id);
}
