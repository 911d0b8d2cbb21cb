using Lims.Contracts.Events;
using Lims.Contracts.Protocols;
using Lims.Contracts.Trail;

namespace Lims.Statistics.Core.Evoked;

/// <summary>The published decision. Scores are indexed by condition, then lead.</summary>
internal sealed class Cascade(RuleSettings rule, IReadOnlyList<string> leads)
{
    public IEnumerable<IEvent> Run(Comparison comparison, int[][] scores)
    {
        var passed = new HashSet<(string Lead, Measure Measure)>();
        var tests = 0;
        int Effects() => passed.Count(effect => rule.Decides(effect.Lead));
        foreach (var (index, condition) in rule.Conditions.Index())
        {
            if (index > 0) yield return new CascadeContinued(comparison, Effects(), rule.EffectsNeeded);
            var left = leads.Index().Where(lead => !passed.Contains((lead.Item, condition.Measure))).ToList();
            yield return new ConditionOpened(comparison, condition, [.. left.Select(lead => lead.Item)]);
            foreach (var (lead, name) in left)
            {
                var points = scores[index][lead];
                var tested = new LeadTested(comparison, condition, name, points, rule.PointsNeeded, rule.InARow, points >= rule.PointsNeeded);
                if (tested.Passed) passed.Add((name, condition.Measure));
                tests++;
                yield return tested;
            }
            if (Effects() >= rule.EffectsNeeded) break;
        }
        yield return new CascadeEnded(comparison, Effects(), rule.EffectsNeeded, tests, Effects() >= rule.EffectsNeeded);
    }

    /// <summary>The share of flips that meet the rule. A lead and measure give one effect if any of their conditions passes, so no walk is needed.</summary>
    public double ChanceRate(FlipOutcomes outcomes)
    {
        int[] slotOfTest = [.. rule.Conditions.SelectMany(condition => leads.Select((_, lead) => (2 * lead) + (int)condition.Measure))];
        int[] pointsNeeded = [.. rule.Conditions.SelectMany(_ => leads.Select(lead => rule.Decides(lead) ? rule.PointsNeeded : int.MaxValue))];
        var passed = new bool[2 * leads.Count];
        var met = 0;
        for (var flip = 1; flip <= outcomes.Flips; flip++)
        {
            Array.Clear(passed);
            var scores = outcomes.ScoresOf(flip);
            for (var test = 0; test < scores.Length; test++) passed[slotOfTest[test]] |= scores[test] >= pointsNeeded[test];
            if (passed.AsSpan().Count(true) >= rule.EffectsNeeded) met++;
        }
        return (double)met / outcomes.Flips;
    }
}
