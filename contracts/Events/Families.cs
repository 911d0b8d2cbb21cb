using System.Text.Json.Serialization;
using Lims.Contracts.Protocols;
using Lims.Contracts.Trail;

namespace Lims.Contracts.Events;

public enum Family { Waveform, Power, Recurrence }

/// <summary>From the least evidence of an effect of the field to the most.</summary>
public enum VerdictOutcome { None, AlsoInSham, Response, BeyondSham }

public enum ResponseKind
{
    Wave,
    Burst,
    [JsonStringEnumMemberName("alphaDrop")] AlphaDrop,
}

public enum RecurrenceBar { SpikeTail, PickupResidue, OtherPickup, TooFewTrials, NoDecidingLead }

/// <summary>The recurrence family takes no part in one comparison's verdict. The lead and its figures are given where an artifact is the cause.</summary>
[Event("recurrence-left-out")]
public sealed record RecurrenceLeftOut(Comparison Comparison, RecurrenceBar Because, string? Lead = null, double? Microvolts = null, double? Background = null)
    : IEvent
{
    internal string Why => Because switch
    {
        RecurrenceBar.SpikeTail => $"the tail of the switching spike {Size}",
        RecurrenceBar.PickupResidue => $"what is left of the pickup {Size}",
        RecurrenceBar.OtherPickup => "pickup at another frequency was not removed for it.",
        RecurrenceBar.TooFewTrials => "too few trials are clean enough for it.",
        _ => "none of its deciding leads is left.",
    };

    public string Sentence() => $"{Comparison}: recurrence takes no part in the verdict, since {Why}";

    private string Size => $"is {Microvolts:0.##} µV in {Lead}, against a background of {Background:0.##} µV.";
}

public sealed record FamilyResult(Family Family, double Mass, double P);

/// <summary>One comparison's p over its families. <paramref name="Nulls"/> is an array [family, flip] of their statistics under the first flips.</summary>
[Event("families-tested")]
public sealed record FamiliesTested(Comparison Comparison, int Trials, string Seed, int Flips, IReadOnlyList<FamilyResult> Families, double P, BlobRef Nulls)
    : IEvent
{
    public string Sentence() => $"{Comparison}: over {Words.Count(Trials, "trial")} and {Flips:N0} sign flips with seed {Seed}, "
        + $"{Words.List(Families.Select(one => $"{one.Family.Name()} gives p = {Words.P(one.P)}"))}; together, p = {Words.P(P)}.";
}

/// <summary>Each family's mass is the field's statistic less the sham's.</summary>
[Event("sham-compared")]
public sealed record ShamCompared(Comparison Comparison, string ShamBlock, string Seed, IReadOnlyList<FamilyResult> Families, double P) : IEvent
{
    public string Sentence() =>
        $"{Comparison}: with seed {Seed} and trials dealt at random between it and {ShamBlock}, it is the stronger with p = {Words.P(P)}.";
}

/// <summary>
/// A response where it is clearest, with a 95% interval that allows for having picked that place. For the waveform it is an amplitude in µV;
/// for power and recurrence, a change in per cent of the amplitude or of the measure.
/// </summary>
[Event("response-sized")]
public sealed record ResponseSized(Comparison Comparison, Family Family, string Lead, double LatencyMs, double Size, double Low, double High) : IEvent
{
    public double? Hz { get; init; }

    public Condition? Condition { get; init; }

    public string Unit => Family == Family.Waveform ? "µV" : "%";

    /// <summary>For a reader who knows no statistics.</summary>
    internal string InWords => Family switch
    {
        Family.Waveform => $"a wave of {Size:0.0} µV at {Hz} Hz that keeps its shape from trial to trial",
        Family.Power => $"a {(Size < 0 ? "drop" : "rise")} of {Math.Abs(Size):0}% in the size of the EEG's {Hz} Hz activity",
        _ => $"a {(Size < 0 ? "drop" : "rise")} of {Math.Abs(Size):0}% in how regular the EEG is ({Condition})",
    } + $", in lead {Lead}, about {LatencyMs:0} ms after the {Comparison.Stimulus.Name()} (95% interval {Interval})";

    private string Interval => Family == Family.Waveform ? $"{Low:0.0} to {High:0.0} µV" : $"{Low:+0;−0;0}% to {High:+0;−0;0}%";

    public string Sentence() => $"{Comparison}: the response is clearest as {InWords}.";
}

/// <summary>The smallest response of one kind that would have been found; null where even the largest would not.</summary>
/// <param name="Strength">Its rms as a share of the EEG's; for a drop in alpha, the share of the alpha amplitude.</param>
/// <param name="Microvolts">Its rms, where it is largest.</param>
public sealed record ResponseBound(ResponseKind Kind, double? Strength, double? Microvolts);

[Event("sensitivity-bounded")]
public sealed record SensitivityBounded(double Power, int Repeats, IReadOnlyList<ResponseBound> Bounds) : IEvent
{
    public string Sentence()
    {
        var found = Bounds.Where(bound => bound.Strength is not null).Select(Describe).ToList();
        var missed = Bounds.Where(bound => bound.Strength is null).Select(bound => NameOf(bound.Kind)).ToList();
        var ruledOut = found.Count == 0
            ? null
            : $"After the onset, it would have found {Words.List(found, "or")} in {Words.Percent(Power)} of repeats; "
                + "a smaller response could have been missed.";
        return $"{ruledOut} {(missed.Count == 0 ? null : $"It cannot rule out {Words.List(missed, "or")} of any size.")}".Trim();
    }

    internal static string NameOf(ResponseKind kind) =>
        kind switch { ResponseKind.Wave => "an evoked wave", ResponseKind.Burst => "a burst", _ => "a drop in alpha" };

    internal static string Describe(ResponseBound bound) =>
        bound.Kind == ResponseKind.AlphaDrop
            ? $"{NameOf(bound.Kind)} of {Words.Percent(bound.Strength!.Value)}"
            : $"{NameOf(bound.Kind)} of {double.Parse($"{bound.Microvolts:G2}")} µV";
}
