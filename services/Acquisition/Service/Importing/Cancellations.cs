using Lims.Contracts;
using Lims.Contracts.Events;
using Lims.Contracts.Trail;
using Lims.Hosting.Blobs;
using Lims.Hosting.Events;
using Lims.Hosting.Messaging;

namespace Lims.Acquisition.Service.Importing;

/// <summary>Records that an analysis is cancelled or resumed, and keeps its mark in step. Hearing of either mends a mark that a crash left wrong.</summary>
internal sealed class Cancellations(EventLog log, BlobStore blobs, IViews views) : IHearsEvents
{
    public async Task<IReadOnlyList<TrailEvent>> Decide(
        V1.AnalysisKey key, string actor, Func<IEnumerable<TrailEvent>, IEnumerable<IEvent>> decide, CancellationToken cancel)
    {
        var (stream, id) = (Streams.Recording(key.RecordingId), key.AnalysisId);
        await using var turn = await Turn.Take(views, $"cancel {id}", cancel);
        var own = Own(await log.Read(stream, cancel), id);
        if (own is not [var request, ..]) throw new NotOnRecordException($"The recording has no analysis {Words.Quote(id)}.");

        // The mark goes first, since a resumption sends the work out again at once.
        if (decide(own).Any(decision => decision is AnalysisResumed)) blobs.MarkCancelled(id, false);
        var added = await log.Add(stream, new(actor, request.About), history => decide(Own(history, id)), cancel);
        await Mark(stream, id, cancel);
        return added;
    }

    public async Task Hear(IReadOnlyList<TrailEvent> events, CancellationToken cancel)
    {
        foreach (var e in events.Where(e => e.Is<AnalysisCancelled>() || e.Is<AnalysisResumed>()))
        {
            await using var turn = await Turn.Take(views, $"cancel {e.About.Analysis}", cancel);
            await Mark(e.Stream, e.About.Analysis!, cancel);
        }
    }

    private static List<TrailEvent> Own(IEnumerable<TrailEvent> recording, string analysis) => [.. recording.Where(e => e.About.Analysis == analysis)];

    private async Task Mark(string stream, string analysis, CancellationToken cancel) =>
        blobs.MarkCancelled(analysis, AnalysisCancelled.InForce(Own(await log.Read(stream, cancel), analysis)) is not null);
}
