using Lims.Contracts;
using Lims.Contracts.Events;
using Lims.Contracts.Trail;
using Lims.Hosting.Events;
using Lims.Hosting.Messaging;
using Lims.Reporting.Core.Audit;
using Lims.Reporting.Ledgers;

namespace Lims.Reporting.Service.Auditing;

/// <summary>Enters every event in the ledger, seals each analysis that this completes, and keeps each study's checkpoint.</summary>
internal sealed class Clerk(Ledger ledger, LedgerWriter writer, EventLog log, CheckpointCopies copies, CheckpointIndex index, Stamper stamper)
    : IHearsEvents
{
    private static readonly string Actor = Services.ActorOf(Services.Reporting);

    public async Task Hear(IReadOnlyList<TrailEvent> events, CancellationToken cancel)
    {
        await writer.Add(events, cancel);
        foreach (var e in events) stamper.Notice(e);
        // Any late event can be the last piece of an analysis, even one of the study's own stream.
        foreach (var about in events.Where(e => e.Service != Services.Reporting).Select(e => e.About with { Analysis = null }).Distinct())
        {
            foreach (var end in await ledger.Unsealed(about, cancel)) await Seal(end, cancel);
        }
        if (events.LastOrDefault(NeedsCheckpoint) is { } head) await Checkpoint(head, cancel);
    }

    // The steps of an analysis are covered by its seal, and those of a session by its end.
    private static bool NeedsCheckpoint(TrailEvent e) => e.About.Study is not null && e.Service switch
    {
        Services.Acquisition => true,
        Services.RigControl => e.Is<SessionStarted>() || e.Is<SamplesDelivered>() || e.Is<AllocationRevealed>() || e.Is<CalibrationDoubted>(),
        Services.Reporting => !e.Is<StudyCheckpointed>() && !e.Is<TimeStamped>(),
        _ => e.About.Analysis is null,
    };

    private async Task Seal(TrailEvent end, CancellationToken cancel)
    {
        if (Closing.Heads(end, await ledger.Around(end.About, cancel)) is not { } heads) return;
        var stream = Streams.Analysis(Services.Reporting, end.About.Analysis!);
        await writer.Add(
            await log.Append(stream, new(Actor, end.About, end.Link), history => history.Count > 0 ? [] : [new AnalysisSealed(heads)], cancel), cancel);
    }

    private async Task Checkpoint(TrailEvent head, CancellationToken cancel)
    {
        var (study, id) = (head.About.Study!, head.Id);
        if (await ledger.Where(e => e.Covers == id, cancel) is not [var entry, ..])
        {
            entry = await log.AppendUnread(Streams.Checkpoints(study), new(Actor, new(study)), new StudyCheckpointed(head.Link, head.About), cancel);
            await writer.Add([entry], cancel);
        }
        await copies.Keep(study, entry, cancel);
        index.Notice(entry);
    }
}
