using Lims.Contracts;
using Lims.Contracts.Events;
using Lims.Contracts.Protocols;
using Lims.Contracts.Trail;
using Lims.Signals;
using Lims.Statistics.Core.Families;
using MathNet.Numerics.Statistics;

namespace Lims.Statistics.Core.Evoked;

/// <summary>All tests of one stimulus in one block: the published rule, the calibrated p and the linear comparison.</summary>
internal sealed class ComparisonTests
{
    private readonly EvokedProtocol protocol;
    private readonly Comparison comparison;
    private readonly int stimulus;
    private readonly int trials;
    private readonly string seed;
    private readonly PointwiseTests tests;

    /// <param name="laid">Under a verdict, the block's trials before rejection. Signs are drawn for all, so every family meets the same flips.</param>
    public ComparisonTests(EvokedProtocol protocol, AnalysisPlan plan, PreparedBlock block, Epoch epoch, int? laid)
    {
        (this.protocol, comparison, trials) = (protocol, new Comparison(block.Label, epoch), block.Trials.Count);
        stimulus = protocol.Epochs.All.ToList().IndexOf(epoch);
        seed = SeedOf(plan, comparison);
        var flips = TrialSets.Flips(Convert.ToUInt64(seed, 16), protocol.Permutation.Flips, laid ?? trials);
        tests = new PointwiseTests(protocol, laid is null ? flips : flips.Among([.. block.Trials.Select(number => number - 1)]));
    }

    /// <summary>The recurrence family, once <see cref="OnRecurrence"/> has run.</summary>
    public RecurrenceEvidence? Evidence { get; private set; }

    public static string SeedOf(AnalysisPlan plan, Comparison comparison, params string[] more) =>
        Hashes.IdFrom([plan.RecordingHash, plan.Protocol.Hash, comparison.Block, comparison.Stimulus.Name(), .. more]);

    private RuleSettings Rule => protocol.Rule;

    public IEnumerable<IEvent> OnRecurrence(PreparedBlock block, Tensor series, IBlobs blobs)
    {
        var differences = tests.RecurrenceDifferences(series, stimulus);
        var outcomes = tests.OnRecurrence(differences);
        int[][] scores = [.. outcomes.ScoresOf(0).ToArray().Chunk(protocol.Leads.Count)];
        var curves = Curves.Of(series, Rule.Conditions.Count, stimulus, tests);
        if (protocol.Verdict is not null) Evidence = new(block, outcomes.Masses, differences, tests.Deciding, curves);
        yield return new PointsTested(comparison, trials, scores, blobs.PutArray(curves));

        var cascade = new Cascade(Rule, protocol.Leads);
        var steps = cascade.Run(comparison, scores).ToList();
        foreach (var step in steps) yield return step;
        foreach (var effect in steps.OfType<LeadTested>().Where(test => test.Passed)) yield return Measure(effect, curves, series);
        yield return new PermutationTested(
            comparison, seed, outcomes.Flips, outcomes.Masses[0], outcomes.AtLeastAsLarge, outcomes.P, cascade.ChanceRate(outcomes));
    }

    public VoltageCompared OnVoltage(Tensor epochs, IBlobs blobs)
    {
        var outcomes = tests.OnVoltage(epochs, stimulus);
        var bridged = Sampling.Covering(protocol.Conditioning.BridgeSeconds, protocol.Conditioning.RateHz);
        var stretch = protocol.Linear?.RmsSeconds is { } seconds ? LinearSettings.SamplesOf(seconds, protocol.Conditioning.RateHz) : bridged..;
        double[] Rms(int lead, int epoch) => [.. Enumerable.Range(0, trials).Select(trial => Sums.Rms(epochs.Row(0, lead, trial, epoch)[stretch]))];
        var leads = protocol.Leads.Select((name, lead) =>
        {
            var (after, control) = (Rms(lead, stimulus), Rms(lead, epochs.Shape[3] - 1));
            return new LinearLead(name, outcomes.ScoresOf(0)[lead], after.Average(), control.Average(), tests.P([.. after.Zip(control, (a, c) => a - c)]));
        });
        return new(comparison, outcomes.Masses[0], outcomes.P, [.. leads], blobs.PutArray(Curves.Of(epochs, conditions: 1, stimulus, tests)));
    }

    /// <param name="rms">[lead, during the stimulus or after it, trial].</param>
    public SteadyStateCompared OnSteadyState(Tensor rms) => new(comparison.Block, [.. protocol.Leads.Select((name, lead) =>
    {
        var (during, after) = (rms.Row(lead, 0).ToArray(), rms.Row(lead, 1).ToArray());
        return new SteadyLead(name, during.Average(), after.Average(), tests.P([.. during.Zip(after, (a, b) => a - b)]));
    })]);

    private EffectMeasured Measure(LeadTested effect, Tensor curves, Tensor series)
    {
        var (condition, lead) = (Rule.Conditions.ToList().IndexOf(effect.Condition), protocol.Leads.ToList().IndexOf(effect.Lead));
        double At(Curve curve, int point) => curves.Row(condition, lead, (int)curve)[tests.FirstTested + point];

        // The margin admits a point that passed by its t but whose p rounds to just above alpha.
        var significant = Enumerable.Range(0, Rule.Points).Where(point => At(Curve.P, point) <= Rule.Alpha * (1 + 1e-9)).ToList();
        var (after, control) = (significant.Average(point => At(Curve.Stimulus, point)), significant.Average(point => At(Curve.Control, point)));
        var millisecondsPerPoint = 1000 / protocol.Conditioning.RateHz;
        return new(
            comparison, effect.Condition, effect.Lead,
            MagnitudePercent: 100 * (after - control) / ((after + control) / 2),
            LatencyMs: (Rule.FirstPoint + ((significant[0] + significant[^1]) / 2.0)) * millisecondsPerPoint,
            DurationMs: ((significant[^1] - significant[0]) * millisecondsPerPoint) + (1000 * Rule.DurationPaddingSeconds))
        {
            Intervals = [.. significant.GroupBy(point => At(Curve.Stimulus, point) > At(Curve.Control, point)).Select(same => Interval([.. same]))],
        };

        EffectInterval Interval(List<int> points)
        {
            (double Mean, double Sd) Over(int epoch) => Enumerable.Range(0, trials)
                .Select(trial => points.Average(point => series.Row(condition, lead, trial, epoch)[tests.FirstTested + point]))
                .MeanStandardDeviation();
            var (with, without) = (Over(stimulus), Over(series.Shape[3] - 1));
            var (from, to) = ((Rule.FirstPoint + points[0]) * millisecondsPerPoint, (Rule.FirstPoint + points[^1]) * millisecondsPerPoint);
            return new(points.Count, from, to, 200 * (with.Mean - without.Mean) / (with.Mean + without.Mean), with.Mean, with.Sd, without.Mean, without.Sd);
        }
    }
}
