using Lims.Contracts.Protocols;
using Lims.Contracts.Trail;

namespace Lims.Contracts.Events;

/// <summary>One stimulus of one block, set against that block's control epochs.</summary>
public sealed record Comparison(string Block, Epoch Stimulus)
{
    public override string ToString() => $"{Block} {Stimulus.Name()}";
}

[Event("condition-opened")]
public sealed record ConditionOpened(Comparison Comparison, Condition Condition, IReadOnlyList<string> Leads) : IEvent
{
    public string Sentence() => $"{Comparison}: opened {Condition} for {Words.List(Leads)}.";
}

[Event("lead-tested")]
public sealed record LeadTested(Comparison Comparison, Condition Condition, string Lead, int Points, int PointsNeeded, bool InARow, bool Passed) : IEvent
{
    public string Sentence() =>
        $"{Comparison}: {Lead} in {Condition} has {Words.Count(Points, "significant point")}{(InARow ? " in a row" : "")} "
        + $"against {PointsNeeded} needed: {(Passed ? "an effect" : "no effect")}.";
}

[Event("cascade-continued")]
public sealed record CascadeContinued(Comparison Comparison, int Effects, int EffectsNeeded) : IEvent
{
    public string Sentence() => $"{Comparison}: the cascade goes on, with {Effects} of the {Words.Count(EffectsNeeded, "effect")} needed.";
}

[Event("cascade-ended")]
public sealed record CascadeEnded(Comparison Comparison, int Effects, int EffectsNeeded, int Tests, bool RuleMet) : IEvent
{
    public string Sentence() => RuleMet
        ? $"{Comparison}: the cascade stops with {Words.Count(Effects, "effect")} in {Words.Count(Tests, "test")}: the published rule is met."
        : $"{Comparison}: no condition is left, with {Effects} of {Words.Count(EffectsNeeded, "effect")} in {Words.Count(Tests, "test")}: the rule is not met.";
}

/// <summary>An effect's significant points of one sign. The means are of the measure over those points, and the SDs are over trials.</summary>
public sealed record EffectInterval(
    int Points, double FromMs, double ToMs, double MagnitudePercent, double Stimulus, double StimulusSd, double Control, double ControlSd);

/// <summary>Its own figures take all significant points together, so rises and falls cancel in its magnitude; its intervals keep them apart.</summary>
[Event("effect-measured")]
public sealed record EffectMeasured(Comparison Comparison, Condition Condition, string Lead, double MagnitudePercent, double LatencyMs, double DurationMs)
    : IEvent
{
    /// <summary>One or two; null in the analyses of release 1.0.</summary>
    public IReadOnlyList<EffectInterval>? Intervals { get; init; }

    public string Sentence() => Intervals is [var first, var second]
        ? $"{Comparison}: the effect at {Lead} in {Condition} is {first.MagnitudePercent:+0.#;-0.#}% from {first.FromMs:0} to {first.ToMs:0} ms, "
            + $"and {second.MagnitudePercent:+0.#;-0.#}% from {second.FromMs:0} to {second.ToMs:0} ms."
        : $"{Comparison}: the effect at {Lead} in {Condition} is {MagnitudePercent:+0.#;-0.#;0}%, at {LatencyMs:0} ms, lasting {DurationMs:0} ms.";
}

[Event("sham-tests-repeated")]
public sealed record ShamTestsRepeated(Comparison Comparison, string ShamBlock, int Tests, int Passes) : IEvent
{
    public string Sentence() => $"{Comparison}: of the same {Words.Count(Tests, "test")} on {ShamBlock}, {Passes} passed.";
}
