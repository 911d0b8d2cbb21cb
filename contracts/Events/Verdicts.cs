using Lims.Contracts.Trail;

namespace Lims.Contracts.Events;

/// <summary>
/// The score of every condition and lead, tested by the cascade or not. The curves are an array
/// [condition, lead, <see cref="Curve"/>, point] over the whole epoch.
/// </summary>
[Event("points-tested")]
public sealed record PointsTested(Comparison Comparison, int Trials, int[][] Scores, BlobRef Curves) : IEvent
{
    public string Sentence() => $"{Comparison}: tested each point against the control epoch over {Words.Count(Trials, "trial")}.";
}

public enum Curve { Stimulus, Control, P }

[Event("permutation-tested")]
public sealed record PermutationTested(Comparison Comparison, string Seed, int Flips, double Mass, int AtLeastAsLarge, double P, double RuleChanceRate) : IEvent
{
    public string Sentence() =>
        $"{Comparison}: with seed {Seed}, {AtLeastAsLarge:N0} of {Flips:N0} sign flips reach the statistic of {Mass:0.#}: p = {Words.P(P)}. "
        + $"The published rule is met in {Words.Percent(RuleChanceRate)} of the flips.";
}

public sealed record LinearLead(string Lead, int SignificantSamples, double RmsStimulusMicrovolts, double RmsControlMicrovolts, double RmsP);

/// <summary>The same tests on the voltage itself. The averages are an array [1, lead, <see cref="Curve"/>, sample].</summary>
[Event("voltage-compared")]
public sealed record VoltageCompared(Comparison Comparison, double Mass, double P, IReadOnlyList<LinearLead> Leads, BlobRef Averages) : IEvent
{
    public string Sentence() => $"{Comparison}: the same permutation test on the voltage itself gives p = {Words.P(P)}.";
}

/// <summary><paramref name="Nonlinear"/> is set for a response: true where only recurrence finds it.</summary>
public sealed record Finding(Comparison Comparison, double P, double AdjustedP, bool Response, bool? Nonlinear);

[Event("verdict-reached")]
public sealed record VerdictReached(bool Response, double Alpha, IReadOnlyList<Finding> Findings, IReadOnlyList<Warning> Warnings) : IEvent
{
    public const string ArtifactWarning = "artifact";

    public string Sentence()
    {
        var found = Findings.Where(f => f.Response).Select(f => $"{f.Comparison} (corrected p = {Words.P(f.AdjustedP)})");
        var doubt = Warnings.Any(w => w.Kind == ArtifactWarning) ? ", but an artifact of the apparatus could explain it" : "";
        return Response
            ? $"A response was found at {Words.List(found)}{doubt}."
            : $"No response was found (smallest corrected p = {Words.P(Findings.Min(f => f.AdjustedP))}, threshold {Alpha}).";
    }
}
