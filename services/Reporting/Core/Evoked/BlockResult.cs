using System.Text.Json.Serialization;
using Lims.Contracts;
using Lims.Contracts.Events;
using Lims.Contracts.Protocols;
using Lims.Contracts.Trail;

namespace Lims.Reporting.Core.Evoked;

internal sealed record EffectResult(
    string Lead,
    Measure Measure,
    [property: JsonIgnore(Condition = JsonIgnoreCondition.Never)] double[]? BandStop,
    int Points,
    double MagnitudePercent,
    double LatencyMs,
    double DurationMs)
{
    public Condition Condition => new(Measure, BandStop);
}

internal sealed record StimulusResult(
    bool RuleMet, int Tests, IReadOnlyList<EffectResult> Effects, double PermutationP, double RuleChanceRate, double Mass, int[][] Scores,
    string Seed, double? AdjustedP, bool? Response, bool? Nonlinear, double LinearP);

internal sealed record DroppedTrial(int Marker, double Time, DropReason Reason);

internal sealed record BlockResult(
    string Label, BlockKind Kind, int Trials, IReadOnlyList<int> Rejected, IReadOnlyList<DroppedTrial> Dropped,
    IReadOnlyDictionary<string, StimulusResult> Stimuli)
{
    /// <summary>Trials that a person left out, numbered like the rejected ones.</summary>
    public IReadOnlyList<int> Excluded { get; init; } = [];

    public static IReadOnlyList<BlockResult> From(IReadOnlyList<TrailEvent> events, VerdictReached verdict)
    {
        var decisions = events.Select(e => e.Payload()).ToList();
        StimulusResult Stimulus(PointsTested points)
        {
            var cascade = decisions.OfType<CascadeEnded>().Single(e => e.Comparison == points.Comparison);
            var permutation = decisions.OfType<PermutationTested>().Single(e => e.Comparison == points.Comparison);
            var finding = verdict.Findings.SingleOrDefault(f => f.Comparison == points.Comparison);
            var effects =
                from effect in decisions.OfType<EffectMeasured>().Where(e => e.Comparison == points.Comparison)
                join test in decisions.OfType<LeadTested>()
                    on (effect.Comparison, effect.Condition, effect.Lead) equals (test.Comparison, test.Condition, test.Lead)
                select new EffectResult(
                    effect.Lead, effect.Condition.Measure, effect.Condition.BandStopHz, test.Points, effect.MagnitudePercent, effect.LatencyMs,
                    effect.DurationMs);
            return new(
                cascade.RuleMet, cascade.Tests, [.. effects], permutation.P, permutation.RuleChanceRate, permutation.Mass, points.Scores,
                permutation.Seed, finding?.AdjustedP, finding?.Response, finding?.Nonlinear,
                decisions.OfType<VoltageCompared>().Single(e => e.Comparison == points.Comparison).P);
        }

        return [.. decisions.OfType<EpochsPrepared>().Single().Blocks.Select(block => new BlockResult(
            block.Label,
            block.Kind,
            block.Trials.Count,
            [.. decisions.OfType<TrialRejected>().Where(e => e.Block == block.Label).Select(e => e.Trial)],
            [.. decisions.OfType<TrialDropped>().Where(e => e.Block == block.Label).Select(e => new DroppedTrial(e.Marker, e.Time, e.Reason))],
            decisions.OfType<PointsTested>().Where(e => e.Comparison.Block == block.Label).ToDictionary(e => e.Comparison.Stimulus.Name(), Stimulus))
        {
            Excluded = [.. decisions.OfType<TrialOverruled>().Where(e => e.Block == block.Label && !e.Kept).Select(e => e.Trial)],
        })];
    }
}
