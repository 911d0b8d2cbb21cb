using Lims.Contracts.Events;
using Lims.Contracts.Protocols;
using Lims.Contracts.Trail;
using Lims.Signals;

namespace Lims.Statistics.Core.Evoked;

/// <summary>Statistics' part of a recurrence analysis: from the series to the verdict.</summary>
internal static class EvokedDecision
{
    public static IEnumerable<IEvent> Run(RecurrenceComputed computed, IBlobs blobs)
    {
        var protocol = EvokedProtocol.Of(computed.Plan.Protocol);
        var decisions = new List<IEvent>();
        foreach (var (block, seriesBlob) in computed.Blocks)
        {
            var (series, epochs) = (blobs.ReadArray(seriesBlob), blobs.ReadArray(block.Epochs));
            foreach (var stimulus in protocol.Epochs.Stimuli)
            {
                var tests = new ComparisonTests(protocol, computed.Plan, block, stimulus);
                decisions.AddRange(tests.OnRecurrence(series, blobs));
                decisions.Add(tests.OnVoltage(epochs, blobs));
            }
        }
        List<PreparedBlock> blocks = [.. computed.Blocks.Select(series => series.Block)];
        var verdict = new Verdict(protocol, blocks, [.. decisions.OfType<PermutationTested>()], [.. decisions.OfType<VoltageCompared>()]).Reach();
        return [.. decisions, .. RepeatOnSham(protocol, blocks, decisions), verdict];
    }

    /// <summary>Each test that a field cascade made is also made on the sham block, to give the study its false-positive rate.</summary>
    private static IEnumerable<ShamTestsRepeated> RepeatOnSham(EvokedProtocol protocol, List<PreparedBlock> blocks, List<IEvent> decisions) =>
        from tests in decisions.OfType<LeadTested>().GroupBy(test => test.In)
        where blocks.Single(block => block.Label == tests.Key.Block).Kind == BlockKind.Field
        from sham in blocks
        where sham.Kind == BlockKind.Sham
        let scores = decisions.OfType<PointsTested>().Single(points => points.In == tests.Key with { Block = sham.Label }).Scores
        let passes = tests.Count(t => scores[protocol.Rule.Conditions.ToList().IndexOf(t.Condition)][protocol.Leads.ToList().IndexOf(t.Lead)] >= t.PointsNeeded)
        select new ShamTestsRepeated(tests.Key, sham.Label, tests.Count(), passes);
}
