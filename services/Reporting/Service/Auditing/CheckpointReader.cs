using Lims.Contracts.Trail;
using Lims.Hosting.Events;
using Lims.Reporting.Core.Audit;
using Lims.Reporting.Ledgers;
using Marten;

namespace Lims.Reporting.Service.Auditing;

/// <summary>Adds a study's checkpoint to the evidence.</summary>
internal sealed class CheckpointReader(Ledger ledger, EventLog log, CheckpointIndex index)
{
    private const int EntriesAtOnce = 500;

    public async Task Whole(Gathering gathering, string checkpoints, CancellationToken cancel)
    {
        await foreach (var entries in log.ReadFrom(checkpoints, 1, cancel).Chunk(EntriesAtOnce))
        {
            string[] ids = [.. entries.Select(entry => entry.Id)];
            gathering.CompareCopies(await ledger.Where(e => e.Id.IsOneOf(ids), cancel), entries);
            foreach (var entry in entries) await gathering.Take(checkpoints, entry);
        }

        // The ledger is asked first, so an entry that is being written is in the store by now.
        var next = gathering.Evidence.Spool.LastPositionIn(checkpoints) + 1;
        var nextId = $"{checkpoints}/{next}";
        if (await ledger.Where(e => e.Id == nextId, cancel) is [_] beyond)
            gathering.CompareCopies(beyond, await log.ReadAt(checkpoints, next, cancel) is { } stored ? [stored] : []);
    }

    /// <summary>The entries that the index gives for the evidence, and all that came after the index.</summary>
    /// <param name="latest">The entry that is kept outside the database.</param>
    public async Task Excerpt(Gathering gathering, string checkpoints, EventLink? latest, CancellationToken cancel)
    {
        var evidence = gathering.Evidence;
        var reach = index.Reach(checkpoints);
        var wholeFrom = evidence.CheckpointWholeFrom = reach?.Position ?? 0;
        var topics = evidence.Spool.Names.Append(evidence.Scope.Recording).OfType<string>();
        var indexed = topics.SelectMany(topic => index.EntriesOn(checkpoints, topic)).Concat([reach, latest]).OfType<EventLink>();
        foreach (var link in indexed.Where(link => link.Position <= wholeFrom).DistinctBy(link => link.Id).OrderBy(link => link.Position).ToList())
        {
            var entry = await log.ReadAt(checkpoints, link.Position, cancel);
            if (Verification.LinkFlaw(link, "the checkpoint's index", entry) is { } flaw) gathering.Flaws.Add(flaw);
            if (entry is not null) await gathering.Take(checkpoints, entry);
        }

        await foreach (var entry in log.ReadFrom(checkpoints, wholeFrom + 1, cancel)) await gathering.Take(checkpoints, entry);
    }
}
