using Lims.Contracts;
using Lims.Contracts.Events;
using Lims.Contracts.Protocols;
using Lims.Contracts.Trail;
using Lims.Signals;
using Lims.Statistics.Core.Families;

namespace Lims.Statistics.Core.Evoked;

/// <summary>Statistics' part of a recurrence analysis: from the series to the verdict.</summary>
internal static class EvokedDecision
{
    public static IEnumerable<IEvent> Run(RecurrenceComputed computed, IBlobs blobs)
    {
        var (plan, inputs) = (computed.Plan, computed.Verdict);
        var protocol = EvokedProtocol.Of(plan.Protocol).Without(inputs?.LeadsLeftOut.Select(left => left.Lead));
        List<PreparedBlock> blocks = [.. computed.Blocks.Select(series => series.Block)];
        var kinds = inputs?.Blocks.Select(block => block.Kind) ?? blocks.Select(block => block.Kind);
        CheckFlips(protocol, kinds.Count(kind => kind == BlockKind.Field) * protocol.Epochs.Stimuli.Count);

        var tested = AllCores.Overlap(computed.Blocks, block => block.Series, block => Test(protocol, computed, block, blobs))
            .SelectMany(block => block).ToList();
        List<IEvent> decisions = [.. tested.SelectMany(one => one.Decisions)];
        var recurrence = tested.Where(one => one.Evidence is not null).ToDictionary(one => one.Comparison, one => one.Evidence!);

        List<VoltageCompared> linear = [.. decisions.OfType<VoltageCompared>()];
        var verdict = inputs is null
            ? [new Verdict(protocol, blocks, [.. decisions.OfType<PermutationTested>()], linear).Reach()]
            : new FamilyVerdict(protocol, plan, inputs, blobs).Reach(recurrence, linear);
        return [.. decisions, .. RepeatOnSham(protocol, blocks, decisions), .. verdict];
    }

    private static List<(Comparison Comparison, List<IEvent> Decisions, RecurrenceEvidence? Evidence)> Test(
        EvokedProtocol protocol, RecurrenceComputed computed, BlockSeries stored, IBlobs blobs)
    {
        var (block, series, epochs) = (stored.Block, blobs.ReadArray(stored.Series), blobs.ReadArray(stored.Block.Epochs));
        var laid = computed.Verdict?.Blocks.Single(one => one.Label == block.Label).Laid;
        return [.. protocol.Epochs.Stimuli.Select(stimulus =>
        {
            var tests = new ComparisonTests(protocol, computed.Plan, block, stimulus, laid);
            List<IEvent> decisions = [.. tests.OnRecurrence(block, series, blobs), tests.OnVoltage(epochs, blobs)];
            if (stimulus == Epoch.Onset && block.SteadyRms is { } rms) decisions.Add(tests.OnSteadyState(blobs.ReadArray(rms)));
            return (new Comparison(block.Label, stimulus), decisions, tests.Evidence);
        })];
    }

    // "No response" would be a foregone conclusion if even the smallest p could not pass the correction.
    private static void CheckFlips(EvokedProtocol protocol, int comparisons)
    {
        var needed = Math.Ceiling((comparisons / protocol.Permutation.Alpha) - 1e-9) - 1;
        if (protocol.Permutation.Flips < needed)
            throw new RefusedException($"With {Words.Count(comparisons, "comparison")}, no p could reach the threshold; raise permutation.flips to {needed}.");
    }

    /// <summary>Each test that a field cascade made is also made on the sham block, to give the study its false-positive rate.</summary>
    private static IEnumerable<ShamTestsRepeated> RepeatOnSham(EvokedProtocol protocol, List<PreparedBlock> blocks, List<IEvent> decisions) =>
        from tests in decisions.OfType<LeadTested>().GroupBy(test => test.Comparison)
        where blocks.Single(block => block.Label == tests.Key.Block).Kind == BlockKind.Field
        from sham in blocks
        where sham.Kind == BlockKind.Sham
        let scores = decisions.OfType<PointsTested>().Single(points => points.Comparison == tests.Key with { Block = sham.Label }).Scores
        let passes = tests.Count(t => scores[protocol.Rule.Conditions.ToList().IndexOf(t.Condition)][protocol.Leads.ToList().IndexOf(t.Lead)] >= t.PointsNeeded)
        select new ShamTestsRepeated(tests.Key, sham.Label, tests.Count(), passes);
}
