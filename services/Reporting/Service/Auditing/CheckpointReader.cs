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
        // The ledger is asked first, so that whatever it holds is already in the store.
        var unmatched = await ledger.IdsIn(checkpoints, cancel);
        await foreach (var entries in log.ReadFrom(checkpoints, 1, cancel).Chunk(EntriesAtOnce))
        {
            string[] ids = [.. entries.Select(entry => entry.Id)];
            unmatched.ExceptWith(ids);
            gathering.CompareCopies(await ledger.Where(e => e.Id.IsOneOf(ids), cancel), entries);
            foreach (var entry in entries) await gathering.Take(checkpoints, entry);
        }

        gathering.Flaws.AddRange(unmatched.Take(1).Select(id => new Flaw(id, Gathering.OnlyInLedger)));
    }

    /// <summary>The entries that the index gives for the evidence, and all that came after the index. Without a sound index, all are read.</summary>
    /// <param name="latest">The entry that is kept outside the database.</param>
    public async Task Excerpt(Gathering gathering, string checkpoints, EventLink? latest, CancellationToken cancel)
    {
        var (evidence, reach) = (gathering.Evidence, index.Reach(checkpoints));
        var recent = reach is null ? [] : await log.ReadFrom(checkpoints, reach.Position + 1, cancel).Take(EntriesAtOnce).ToListAsync(cancel);
        if (reach is null || recent.Count == EntriesAtOnce || Indexed(evidence, checkpoints, recent) is not { } indexed)
        {
            await Whole(gathering, checkpoints, cancel);
            return;
        }

        evidence.CheckpointWholeFrom = reach.Position;
        var earlier = indexed.Append(reach).Append(latest).OfType<EventLink>().Where(link => link.Position <= reach.Position);
        foreach (var link in earlier.DistinctBy(link => link.Id).OrderBy(link => link.Position))
        {
            var entry = await log.ReadAt(checkpoints, link.Position, cancel);
            if (Verification.LinkFlaw(link, "the checkpoint's index", entry) is { } flaw) gathering.Flaws.Add(flaw);
            if (entry is not null) await gathering.Take(checkpoints, entry);
        }

        foreach (var entry in recent) await gathering.Take(checkpoints, entry);
    }

    /// <summary>Null where a note is missing. A study, subject, session and recording each have one, unless their entries are recent.</summary>
    private List<EventLink>? Indexed(Evidence evidence, string checkpoints, List<TrailEvent> recent)
    {
        var scope = evidence.Scope;
        var topics = Streams.Around(scope with { Recording = null }).Append(scope.Recording).OfType<string>();
        var areRecent = recent.SelectMany(CheckpointIndex.TopicsOf).ToHashSet();
        var notes = topics.Select(topic => index.EntriesOn(checkpoints, topic) ?? (areRecent.Contains(topic) ? [] : null)).ToList();
        return notes.Contains(null) ? null : [.. notes.SelectMany(entries => entries!)];
    }
}
