using Grpc.Core;
using Lims.Contracts;
using Lims.Contracts.Events;
using Lims.Contracts.Trail;
using Lims.Hosting.Events;
using Lims.Hosting.Messaging;
using Lims.Hosting.Rpc;
using Lims.RigControl.Core.Sessions;
using Lims.RigControl.Service.Rigs;
using Polly;

namespace Lims.RigControl.Service.Sessions;

/// <summary>Moves a spool's journal into the trail and its samples into a recording, waiting out every outage, and then lifts the blind.</summary>
internal sealed class Delivery(LoadedRig rig, EventLog log, Peers peers, Allocations allocations, PhantomKeeper phantoms, ILogger<Delivery> logger)
{
    private readonly ResiliencePipeline patiently = Outages.WaitOut(logger, error => error is not (OperationCanceledException or RefusedException));

    /// <param name="live">The session while it runs; null for one that a crash left behind.</param>
    public async Task Run(SessionSpool spool, LiveSession? live, CancellationToken cancel)
    {
        var design = SessionDesign.Of(spool.Latest<SessionStarted>()!.Protocol.Settings(), spool.Header.Level);
        var ended = Follow(spool, cancel);
        if (spool.Latest<SamplesDelivered>() is null)
        {
            var delivered = await Upload(new(spool, design, rig.File), live, ended, cancel);
            await ended;
            spool.Write(delivered);
        }
        await ended;
        await patiently.ExecuteAsync(async token => await Forward(spool, token), cancel);
        await patiently.ExecuteAsync(token => Reveal(spool, design, token), cancel);
        if (spool.Latest<SessionStarted>()!.Phantom is true) await patiently.ExecuteAsync(token => phantoms.Keep(spool, token), cancel);
    }

    /// <summary>Stores the journal's entries that the stream lacks. An entry's place in the journal is its position in the stream.</summary>
    public Task<IReadOnlyList<TrailEvent>> Forward(SessionSpool spool, CancellationToken cancel) => log.Append(
        Streams.Session(spool.Header.Id),
        history => spool.Entries.Index().Skip(history.Count).Select(entry =>
            (new Origin(entry.Item.Actor, spool.Header.About, entry.Index == 0 ? spool.Header.Admission : null), entry.Item.Event)),
        cancel);

    /// <summary>Lifts the blind of a subject's visits before the last of them, and returns what that added to the trail.</summary>
    public async Task<List<TrailEvent>> Unblind(string study, string subject, string reason, string actor, CancellationToken cancel)
    {
        var open = await allocations.Unfinished(study, subject, cancel);
        var visits = open.SelectMany(allocation => allocation.Visits)
            .Select(visit => visit with { Reveal = visit.Reveal with { EarlyReason = reason } }).ToList();
        if (visits.Count == 0) throw new RefusedException($"Subject {Words.Quote(subject)} of study {Words.Quote(study)} has no visit that is still blind.");
        var about = (await log.Read(Streams.Session(visits[0].Session), cancel))[0].About;
        // Closed first, so that no further visit can run under an order that is known. After a crash, asking again reveals the rest.
        foreach (var allocation in open) await allocations.Store(allocation with { Unblinded = true }, cancel);
        return await Reveal(visits, new(actor, about), cancel);
    }

    private async Task<List<TrailEvent>> Reveal(IEnumerable<SealedVisit> visits, Origin origin, CancellationToken cancel)
    {
        var added = new List<TrailEvent>();
        foreach (var visit in visits)
        {
            var ofVisit = origin with { About = origin.About with { Session = visit.Session } };
            added.AddRange(await log.Add(
                Streams.Session(visit.Session), ofVisit, history => history.Any(e => e.Is<AllocationRevealed>()) ? [] : [visit.Reveal], cancel));
        }
        return added;
    }

    private async Task<EventLink> Follow(SessionSpool spool, CancellationToken cancel)
    {
        for (var stored = 0; ; await Task.Delay(250, cancel))
        {
            spool.Flush();
            if (spool.Entries.Count == stored) continue;
            var stream = await patiently.ExecuteAsync(
                async token =>
                {
                    spool.Flush();
                    return await Forward(spool, token);
                },
                cancel);
            if (stream.FirstOrDefault(e => e.Is<SessionEnded>()) is { } end) return end.Link;
            stored = stream.Count;
        }
    }

    private ValueTask<SamplesDelivered> Upload(SampleUpload upload, LiveSession? live, Task<EventLink> ended, CancellationToken cancel)
    {
        var wasReachable = true;
        return patiently.ExecuteAsync(Attempt, cancel);

        async ValueTask<SamplesDelivered> Attempt(CancellationToken token)
        {
            try
            {
                var exposing = live is { Ending: null };
                var reply = await upload.Send(new(peers.To(Services.Acquisition)), ended, exposing, () => wasReachable = true, token);
                return new(reply.RecordingId, reply.AnalysisId, null);
            }
            catch (RpcException refusal) when (refusal.StatusCode == StatusCode.Aborted)
            {
                if (live is not null) await live.End(SessionOutcome.Aborted, refusal.Status.Detail);
                return new(null, null, refusal.Status.Detail);
            }
            catch (RpcException hold) when (hold.StatusCode == StatusCode.OutOfRange && live is not null)
            {
                // The samples are still wanted, and go with the next attempt.
                await live.End(SessionOutcome.Aborted, hold.Status.Detail);
                return await Attempt(token);
            }
            catch (RpcException refusal) when (refusal.StatusCode == StatusCode.FailedPrecondition)
            {
                // Sending the same again would only be refused again.
                var why = $"Acquisition refuses the samples, which stay in the rig's spool until RigControl starts again: {refusal.Status.Detail}";
                if (live is not null) await live.End(SessionOutcome.Faulted, why);
                throw new RefusedException(why);
            }
            catch (Exception) when (live is not null && wasReachable && !token.IsCancellationRequested)
            {
                // A connection that breaks in mid-write throws no RpcException, so any failure counts. It pauses once for each outage:
                // an operator who resumes during it has decided to go on, with the samples kept on this disk.
                wasReachable = false;
                await live.Pause("Acquisition cannot be reached; the samples are kept at the rig.");
                throw;
            }
        }
    }

    private async ValueTask Reveal(SessionSpool spool, SessionDesign design, CancellationToken cancel)
    {
        var (header, started, findings) = (spool.Header, spool.Latest<SessionStarted>()!, spool.Findings);
        var lineup = header.LineupOf(design);
        var cues = spool.Entries.Select(entry => entry.Event).OfType<CueCommanded>().Where(cue => cue.Cue == Cue.Stimulus)
            .ToLookup(cue => lineup.PlaceOf(cue.Block, cue.Trial));
        var presented = lineup.Blocks.Select((block, index) => new PresentedBlock(
            block.Label, block.Kind, started.Doses.FirstOrDefault(dose => dose.Level == block.Level && dose.FrequencyHz == block.FrequencyHz),
            cues[index + 1].Count(), block.Kind == BlockKind.Field ? cues[index + 1].Count() * design.ExposureSecondsPerTrial : 0)
        {
            Measured = findings?.Blocks.GetValueOrDefault(index + 1),
            Energised = block.Kind == BlockKind.Sham ? started.Sham : null,
        });
        var reveal = new AllocationRevealed(header.Salt, [.. header.Order.Select(index => design.Blocks[index].Label)], [.. presented])
        {
            Excess = findings?.Excess,
            AmplifierMarkers = AmplifierMarkers.InReveal(design, spool.AmplifierMarkers.Read()),
        };
        var completed = spool.Latest<SessionEnded>()!.Outcome == SessionOutcome.Completed && spool.Latest<SamplesDelivered>()!.Recording is not null;

        var due = await allocations.Seal(header.Salt, new(header.Id, completed, header.Start, reveal), design.Settings.Visits, cancel);
        await Reveal(due, new(Services.ActorOf(Services.RigControl), header.About), cancel);
    }
}
