using System.Runtime.CompilerServices;
using Grpc.Core;
using Lims.Contracts;
using Lims.Contracts.Events;
using Lims.Contracts.Trail;
using Lims.Hosting.Blobs;
using Lims.Hosting.Rpc;
using Lims.Reporting.Core.Audit;
using Lims.V1;
using Flaw = Lims.Reporting.Core.Audit.Flaw;

namespace Lims.Reporting.Service.Ledgers;

/// <summary>Gathers evidence from the services' own stores. The ledger is only a copy, and is itself checked against them.</summary>
internal sealed class Archive(Ledger ledger, Peers peers, BlobStore blobs, CheckpointCopies outside)
{
    /// <summary>The evidence, and the flaws that no bundle could show: in the ledger, and against the checkpoint kept outside the database.</summary>
    public async Task<(Evidence Evidence, List<Flaw> Flaws)> Gather(string id, CancellationToken cancel)
    {
        var scope = await ScopeOf(id, cancel);
        var (study, checkpoints) = (Streams.Fold(scope.Study!), Streams.Checkpoints(scope.Study!));
        // The copies are read first, so that whatever they hold is already in the stores.
        var note = await outside.Latest(study, cancel);
        var copies = scope switch
        {
            { Recording: { } recording } => await ledger.Where(e => e.Recording == recording, cancel),
            { Session: { } session } => await ledger.Where(e => e.Session == session, cancel),
            _ => await ledger.Where(e => e.Study == study, cancel),
        };

        var streams = new Dictionary<string, IReadOnlyList<TrailEvent>>();
        var evidence = new Evidence(scope, streams, blobs.Of);
        List<string> wanted = [checkpoints, Streams.Study(study), .. copies.Select(e => e.Stream).Except([checkpoints, Streams.Study(study)])];
        for (; wanted.Count > 0; wanted = [.. Named(evidence).Except(streams.Keys)]) await Read(wanted, streams, cancel);
        // Work goes on meanwhile, so an event that was read late may name one that came after its stream was read.
        for (var round = 0; round < Services.All.Count; round++)
        {
            var absent = evidence.Events.SelectMany(evidence.LinksOf).ExceptBy(evidence.Events.Select(e => e.Id), link => link.Id);
            await Read(absent.Select(link => link.Stream).Distinct(), streams, cancel);
        }

        var stored = evidence.Events.DistinctBy(e => e.Id).ToDictionary(e => e.Id);
        var flaws = copies.Where(copy => stored.GetValueOrDefault(copy.Id)?.Hash != copy.Hash || copy.Hash != copy.ComputeHash())
            .Select(copy => new Flaw(copy.Id,
                stored.ContainsKey(copy.Id) ? "The ledger's copy differs from the stored event." : "The ledger has it, but its service's store does not."));
        var cutBack = note is null ? null : Core.Audit.Verification.LinkFlaw(note.Link, "the checkpoint kept outside the database", stored);
        return (evidence, [.. flaws.DistinctBy(flaw => new EventLink(flaw.Where, "").Stream), .. await Dropped(evidence, cancel),
            .. cutBack is null ? [] : new[] { cutBack }]);
    }

    public async Task<long> Rebuild(CancellationToken cancel)
    {
        // Nothing is dropped unless every service answers.
        foreach (var service in Services.All) await From(service, ["none"], cancel).CountAsync(cancel);
        // A caller who goes away must not leave the ledger empty.
        return await ledger.WhileWhole(() => Refill(CancellationToken.None), cancel);
    }

    private async Task<long> Refill(CancellationToken cancel)
    {
        await ledger.Drop(cancel);
        long count = 0;
        foreach (var service in Services.All)
        {
            await foreach (var page in From(service, [], cancel).Select(found => found.Event).Chunk(500).WithCancellation(cancel))
            {
                await ledger.Add(page, cancel);
                count += page.Length;
            }
        }
        return count;
    }

    private static IEnumerable<string> Named(Evidence evidence) => evidence.Events.SelectMany(e => evidence.LinksOf(e).Select(link => link.Stream)
        .Concat(e.Is<AnalysisRequested>() ? Services.All.Select(service => Streams.Analysis(service, e.About.Analysis!)) : []));

    // A checkpoint is written only after its event is in the ledger, so one that the ledger lacks was taken out of it.
    private async Task<IEnumerable<Flaw>> Dropped(Evidence evidence, CancellationToken cancel)
    {
        string[] covered = [.. evidence.Events.Where(e => e.Service == Services.Reporting).SelectMany(evidence.LinksOf).Select(link => link.Id).Distinct()];
        return covered.Except(await ledger.Holds(covered, cancel)).Select(id => new Flaw(id, "The ledger lacks it, so reports may not show it."));
    }

    private async Task<About> ScopeOf(string id, CancellationToken cancel)
    {
        if (await ledger.Where(e => e.Analysis == id || e.Recording == id || e.Session == id, cancel, most: 5000) is [_, ..] found)
            return (found.Find(e => e.About.Recording is not null) ?? found[0]).About with { Analysis = null };
        // What was removed from the ledger may still be in a checkpoint, and a study in its own stream.
        var covering = await ledger.Where(e => e.Covers!.Contains(id), cancel, most: 1);
        if (Hashes.IsHex(id, 16) && covering is [var entry]) return entry.As<StudyCheckpointed>().Of with { Analysis = null };
        var known = await outside.Latest(id, cancel) is not null || await From(Services.Acquisition, [Streams.Study(id)], cancel).AnyAsync(cancel);
        return known ? new(id) : throw new NotOnRecordException($"There is no analysis, recording, session or study {Words.Quote(id)}.");
    }

    private async Task Read(IEnumerable<string> wanted, Dictionary<string, IReadOnlyList<TrailEvent>> into, CancellationToken cancel)
    {
        foreach (var owned in wanted.ToList().GroupBy(Streams.OwnerOf))
        {
            var found = Services.All.Contains(owned.Key) ? await From(owned.Key, [.. owned], cancel).ToListAsync(cancel) : [];
            var byStream = found.ToLookup(e => e.Stream, e => e.Event);
            foreach (var stream in owned) into[stream] = [.. byStream[stream]];
        }
    }

    /// <summary>The named streams of a service, or all its events.</summary>
    private async IAsyncEnumerable<(string Stream, TrailEvent Event)> From(
        string service, string[] streams, [EnumeratorCancellation] CancellationToken cancel)
    {
        using var call = new EventStore.EventStoreClient(peers.To(service)).ReadEvents(new() { Streams = { streams } }, cancellationToken: cancel);
        await foreach (var e in call.ResponseStream.ReadAllAsync(cancel)) yield return (e.StoredIn, Json.Read<TrailEvent>(e.Json));
    }
}
