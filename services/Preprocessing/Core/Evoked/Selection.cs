using Lims.Contracts;
using Lims.Contracts.Events;
using Lims.Contracts.Trail;

namespace Lims.Preprocessing.Core.Evoked;

/// <summary>Which of a block's trials are analysed: by the rejection rule, unless a person has ruled otherwise.</summary>
internal sealed class Selection
{
    private readonly Block block;
    private readonly List<IEvent> decisions = [];

    public Selection(Block block, IReadOnlyList<TrialRuling> rulings, Func<int, Trial, IRejection?> reject)
    {
        this.block = block;
        foreach (var (index, trial) in block.Trials.Index())
        {
            var ruling = rulings.FirstOrDefault(r => r.Concerns(trial.Time));
            IEvent? decision = ruling is null ? reject(index + 1, trial) : new TrialOverruled(block.Label, index + 1, trial.Time, ruling.Keep);
            if (decision is not null) decisions.Add(decision);
            if (decision is null or TrialOverruled { Kept: true }) Kept.Add(index + 1);
        }
    }

    public List<int> Kept { get; } = [];

    public static void CheckEnough(Block block, int needed)
    {
        if (block.Trials.Count >= needed) return;
        var commonest = block.Dropped.GroupBy(dropped => dropped.Why).MaxBy(same => same.Count());
        throw TooFew(
            block, block.Trials.Count, needed, commonest is null ? "it has no more markers" : $"{commonest.Count()} dropped, each because {commonest.Key}");
    }

    public static IEnumerable<WarningRaised> UnusedRulings(IReadOnlyList<Block> blocks, IReadOnlyList<TrialRuling> rulings) => rulings
        .Where(ruling => !blocks.Any(block => block.Trials.Any(trial => ruling.Concerns(trial.Time))))
        .Select(ruling => new WarningRaised(new(WarningKind.UnusedRuling, $"The ruling on a trial at {ruling.Time:0.###} s fits no trial of this analysis.")));

    public IEnumerable<IEvent> Decisions(int wanted, int needed)
    {
        foreach (var decision in decisions) yield return decision;
        if (Kept.Count < needed)
            throw TooFew(block, Kept.Count, needed,
                decisions.OfType<IRejection>().FirstOrDefault() is { } first ? $"in the first rejected one, {first.Why}" : "too many are excluded");
        if (Kept.Count < wanted)
            yield return new WarningRaised(new(WarningKind.FewTrials, $"{block.Label} has {Kept.Count} clean trials; the protocol asks for {wanted}."));
    }

    public static RefusedException TooFew(Block block, int count, int needed, string why) =>
        new($"Block {block.Label} has {Words.Count(count, "usable trial")} where {needed} are needed ({why}).");
}
