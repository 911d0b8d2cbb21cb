using Lims.Contracts.Protocols;
using Lims.Signals;

namespace Lims.Statistics.Core.Evoked;

/// <summary>The protocol's test at each point, on the data as observed and under sign flips.</summary>
internal sealed class PointwiseTests(EvokedProtocol protocol, TrialSets flips)
{
    private readonly SignFlips signs = new(flips);
    private readonly int trials = flips.Trials;
    private readonly double criticalTSquared = PairedT.CriticalTSquared(protocol.Rule.Alpha, flips.Trials - 1);

    private RuleSettings Rule => protocol.Rule;

    /// <summary>Where the first tested point lies in a series; also the first sample that feeds it.</summary>
    public int FirstTested => Rule.FirstPoint - protocol.Recurrence.EarliestPoint;

    /// <summary>For each condition and lead, whether it adds to the statistic.</summary>
    public bool[] Deciding => [.. Rule.Conditions.SelectMany(_ => protocol.Leads.Select(Rule.Decides))];

    public double P(ReadOnlySpan<double> differences) => Rule.Test == PointTest.Wilcoxon ? new Wilcoxon(differences).P : PairedT.P(differences);

    /// <param name="differences">From <see cref="RecurrenceDifferences"/>.</param>
    public FlipOutcomes OnRecurrence(Tensor differences) => Run(differences, Rule.InARow, Deciding);

    /// <summary>[condition and lead, tested point, trial].</summary>
    /// <param name="series">[condition, lead, trial, epoch, point]; its first trials are used.</param>
    public Tensor RecurrenceDifferences(Tensor series, int stimulus) =>
        new Differences(series, stimulus, trials).OfAllTests(Rule.Conditions.Count, FirstTested, Rule.Points);

    public FlipOutcomes OnVoltage(Tensor epochs, int stimulus)
    {
        var (first, count) = protocol.VoltageTested.GetOffsetAndLength(protocol.EpochSamples);
        var inARow = Rule.InARow && protocol.Linear?.TestedSeconds is not null;
        return Run(new Differences(epochs, stimulus, trials).OfAllTests(conditions: 1, first, count), inARow, [.. protocol.Leads.Select(_ => true)]);
    }

    // The calibrated statistic is made of t² whichever test the rule counts.
    private FlipOutcomes Run(Tensor differences, bool inARow, bool[] inStatistic)
    {
        var byT = signs.Run(differences, [.. Enumerable.Repeat(criticalTSquared, differences.Rows)], inARow, inStatistic);
        if (Rule.Test == PointTest.T) return byT;

        var (ranks, critical) = (new Tensor([.. differences.Shape]), new double[differences.Rows]);
        for (var row = 0; row < critical.Length; row++)
        {
            var test = new Wilcoxon(differences.Values.AsSpan(row * trials, trials));
            test.SignedRanks.CopyTo(ranks.Values, row * trials);
            critical[row] = test.CriticalTSquared(Rule.Alpha);
        }
        return byT with { Scores = signs.Run(ranks, critical, inARow, inStatistic).Scores };
    }
}
