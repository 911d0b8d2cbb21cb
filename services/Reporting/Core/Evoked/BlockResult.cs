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
    /// <summary>Its rise and its fall apart; null in the analyses of release 1.0.</summary>
    public IReadOnlyList<EffectInterval>? Intervals { get; init; }

    public Condition Condition => new(Measure, BandStop);
}

internal sealed record StimulusResult(
    bool RuleMet, int Tests, IReadOnlyList<EffectResult> Effects, double PermutationP, double RuleChanceRate, double Mass, int[][] Scores,
    string Seed, double? AdjustedP, bool? Response, bool? Nonlinear, double LinearP)
{
    /// <summary>Over the families, before any correction. This and what follows are null where recurrence alone decides.</summary>
    public double? VerdictP { get; init; }

    /// <summary>Those that took part.</summary>
    public IReadOnlyDictionary<Family, FamilyFigures>? Families { get; init; }

    public double? BeyondShamP { get; init; }

    public VerdictOutcome? Outcome { get; init; }

    public ResponseSized? Size { get; init; }

    /// <summary>What to call <see cref="PermutationP"/>, so that nobody takes it for the verdict's where it is not.</summary>
    [JsonIgnore]
    public string RecurrenceName => Families is null ? "calibrated p"
        : Families.ContainsKey(Family.Recurrence) ? "recurrence's own p"
        : "recurrence's own p (left out of the verdict)";

    /// <summary>Where the published method could not be run, it shows nothing.</summary>
    public static StimulusResult NotTested(string seed) => new(false, 0, [], PermutationP: 1, 0, 0, [], seed, null, null, null, LinearP: 1);
}

internal sealed record FamilyFigures(double Mass, double P);

internal sealed record DroppedTrial(int Marker, double Time, DropReason Reason);

internal sealed record BlockResult(
    string Label, BlockKind Kind, int Trials, IReadOnlyList<int> Rejected, IReadOnlyList<DroppedTrial> Dropped,
    IReadOnlyDictionary<string, StimulusResult> Stimuli)
{
    /// <summary>Trials that a person left out, numbered like the rejected ones.</summary>
    public IReadOnlyList<int> Excluded { get; init; } = [];

    /// <summary>Those that the waveform and power families used, which reject none.</summary>
    public int? VerdictTrials { get; init; }

    /// <summary>False where too few trials were clean for it.</summary>
    public bool PublishedMethodRan { get; init; } = true;

    public static IReadOnlyList<BlockResult> From(IReadOnlyList<TrailEvent> events, VerdictReached verdict)
    {
        var decisions = events.Select(e => e.Payload()).ToList();
        var prepared = decisions.OfType<EpochsPrepared>().Single();
        var comparisons = decisions.OfType<PointsTested>().Select(e => e.Comparison)
            .Union(decisions.OfType<FamiliesTested>().Select(e => e.Comparison)).ToList();
        return [.. decisions.OfType<BlockFound>().Select(OfBlock)];

        BlockResult OfBlock(BlockFound found)
        {
            var label = found.Block;
            var (clean, whole) = (prepared.Blocks.SingleOrDefault(b => b.Label == label), prepared.Verdict?.Blocks.Single(b => b.Label == label));
            return new(
                label,
                found.Kind,
                clean?.Trials.Count ?? 0,
                [.. decisions.OfType<TrialRejected>().Where(e => e.Block == label).Select(e => e.Trial)],
                [.. decisions.OfType<TrialDropped>().Where(e => e.Block == label).Select(e => new DroppedTrial(e.Marker, e.Time, e.Reason))],
                comparisons.Where(one => one.Block == label).ToDictionary(one => one.Stimulus.Name(), one => Stimulus(decisions, verdict, one)))
            {
                Excluded = whole?.Excluded ?? [.. decisions.OfType<TrialOverruled>().Where(e => e.Block == label && !e.Kept).Select(e => e.Trial)],
                VerdictTrials = whole?.Trials.Count,
                PublishedMethodRan = clean is not null,
            };
        }
    }

    private static StimulusResult Stimulus(List<IEvent?> decisions, VerdictReached verdict, Comparison comparison)
    {
        var finding = verdict.Findings.SingleOrDefault(f => f.Comparison == comparison);
        var tested = decisions.OfType<FamiliesTested>().SingleOrDefault(e => e.Comparison == comparison);
        return (Published(decisions, comparison) ?? StimulusResult.NotTested(tested!.Seed)) with
        {
            AdjustedP = finding?.AdjustedP,
            Response = finding?.Response,
            Nonlinear = finding?.Nonlinear,
            VerdictP = tested?.P,
            Families = tested?.Families.ToDictionary(family => family.Family, family => new FamilyFigures(family.Mass, family.P)),
            BeyondShamP = finding?.BeyondShamP,
            Outcome = finding?.Outcome,
            Size = decisions.OfType<ResponseSized>().SingleOrDefault(e => e.Comparison == comparison),
        };
    }

    private static StimulusResult? Published(List<IEvent?> decisions, Comparison comparison)
    {
        if (decisions.OfType<PointsTested>().SingleOrDefault(e => e.Comparison == comparison) is not { } points) return null;
        var cascade = decisions.OfType<CascadeEnded>().Single(e => e.Comparison == comparison);
        var permutation = decisions.OfType<PermutationTested>().Single(e => e.Comparison == comparison);
        var effects =
            from effect in decisions.OfType<EffectMeasured>().Where(e => e.Comparison == comparison)
            join test in decisions.OfType<LeadTested>()
                on (effect.Comparison, effect.Condition, effect.Lead) equals (test.Comparison, test.Condition, test.Lead)
            select new EffectResult(
                effect.Lead, effect.Condition.Measure, effect.Condition.BandStopHz, test.Points, effect.MagnitudePercent, effect.LatencyMs, effect.DurationMs)
            {
                Intervals = effect.Intervals,
            };
        return new(
            cascade.RuleMet, cascade.Tests, [.. effects], permutation.P, permutation.RuleChanceRate, permutation.Mass, points.Scores,
            permutation.Seed, null, null, null, decisions.OfType<VoltageCompared>().Single(e => e.Comparison == comparison).P);
    }
}
