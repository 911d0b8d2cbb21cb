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

public sealed record SteadyLead(string Lead, double RmsFieldMicrovolts, double RmsControlMicrovolts, double P);

[Event("steady-state-compared")]
public sealed record SteadyStateCompared(string Block, IReadOnlyList<SteadyLead> Leads) : IEvent
{
    public string Sentence() => $"{Block}: the rms during the stimulus against that after it has a smallest uncorrected p of {Words.P(Leads.Min(l => l.P))}.";
}

/// <summary><paramref name="Nonlinear"/> is set for a response: true where it is not seen in the average.</summary>
public sealed record Finding(Comparison Comparison, double P, double AdjustedP, bool Response, bool? Nonlinear)
{
    /// <summary>Null where recurrence alone decides.</summary>
    public VerdictOutcome? Outcome { get; init; }

    /// <summary>That the field's response is the stronger, before and after the correction; null without a sham.</summary>
    public double? BeyondShamP { get; init; }

    public double? AdjustedBeyondShamP { get; init; }
}

[Event("verdict-reached")]
public sealed record VerdictReached(bool Response, double Alpha, IReadOnlyList<Finding> Findings, IReadOnlyList<Warning> Warnings) : IEvent
{
    public const string ArtifactWarning = "artifact";


    /// <summary>The highest of the findings'; null where recurrence alone decides.</summary>
    public VerdictOutcome? Outcome { get; init; }

    /// <summary>Given where the outcome is none.</summary>
    public SensitivityBounded? Sensitivity { get; init; }

    public IReadOnlyList<LeadLeftOut>? LeadsLeftOut { get; init; }

    public string Sentence() => Outcome is null ? OfRecurrence() : string.Join(' ', new[] { OfOutcome(), OfSham(), OfControl(), OfLeads() }.OfType<string>());

    private string OfOutcome()
    {
        var leading = Findings.Where(finding => finding.Outcome == Outcome).ToList();
        var places = Words.List(leading.Select(finding => $"{finding.Comparison} (corrected p = {Words.P(finding.AdjustedP)})"));
        return Outcome switch
        {
            VerdictOutcome.BeyondSham => $"A response was found at {places}, and it is stronger than in the sham.",
            VerdictOutcome.Response when leading[0].BeyondShamP is null =>
                $"A response was found at {places}. There is no sham, so anything else that came with the stimulus could have caused it.",
            VerdictOutcome.Response => $"A response was found at {places}. The sham shows none there, but the two are not shown to differ.",
            VerdictOutcome.AlsoInSham =>
                $"No effect of the field was shown: the EEG changes at {places}, but it does so in the sham too, and not clearly less.",
            _ => $"No response was found (smallest corrected p = {Words.P(Findings.Min(f => f.AdjustedP))}, threshold {Alpha}). {Sensitivity?.Sentence()}"
                .Trim(),
        };
    }

    private string? OfSham()
    {
        if (!Response || !Warnings.Any(warning => warning.Is(WarningKind.ShamSignificant))) return null;
        var shared = Findings.Where(finding => finding.Outcome == VerdictOutcome.AlsoInSham).Select(finding => $"{finding.Comparison}").ToList();
        return shared.Count > 0
            ? $"The change at {Words.List(shared)} is in the sham too, so something besides the field is at work."
            : "The sham shows a change too; unless their trials were mixed, the EEG's drift over minutes could explain the difference.";
    }

    private string? OfControl() => !Response && Warnings.Any(warning => warning.Is(WarningKind.PositiveControlFailed))
        ? "The positive control failed too, so this set-up may not show a response at all."
        : null;

    private string? OfLeads() =>
        LeadsLeftOut is [_, ..] leads ? $"Left out: {Words.List(leads.Select(lead => $"lead {lead.Lead} ({lead.Why})"))}." : null;

    private string OfRecurrence()
    {
        var found = Findings.Where(f => f.Response).Select(f => $"{f.Comparison} (corrected p = {Words.P(f.AdjustedP)})");
        var doubt = Warnings.Any(w => w.Is(WarningKind.Artifact)) ? ", but an artifact of the apparatus could explain it" : "";
        return Response
            ? $"A response was found at {Words.List(found)}{doubt}."
            : $"No response was found (smallest corrected p = {Words.P(Findings.Min(f => f.AdjustedP))}, threshold {Alpha}).";
    }
}
