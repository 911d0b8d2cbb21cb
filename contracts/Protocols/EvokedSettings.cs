using System.ComponentModel.DataAnnotations;
using System.Text.Json.Serialization;
using Lims.Contracts.Yaml;

namespace Lims.Contracts.Protocols;

public enum Epoch { Onset, Offset, Control }

public enum Measure
{
    [JsonStringEnumMemberName("R")] R,
    [JsonStringEnumMemberName("D")] D,
}

/// <summary>The labels that start trials. A label may carry a suffix after a slash, which makes a block of its own.</summary>
public sealed record MarkerLabels(string Field, string Sham, string Tone);

/// <summary>Where each epoch starts, after the trial's marker. Without an offset only the onset is tested.</summary>
public sealed record EpochTimes(
    [Range(-600.0, 600)] double OnsetSeconds,
    [Range(-600.0, 600)] double ControlSeconds,
    [Range(0.05, 30)] double LengthSeconds,
    [Range(-600.0, 600)] double? OffsetSeconds = null)
{
    public IReadOnlyList<Epoch> Stimuli => OffsetSeconds is null ? [Epoch.Onset] : [Epoch.Onset, Epoch.Offset];

    /// <summary>The epochs in the order of the arrays: the stimuli, then the control.</summary>
    public IReadOnlyList<Epoch> All => [.. Stimuli, Epoch.Control];

    public double StartOf(Epoch epoch) => epoch switch
    {
        Epoch.Onset => OnsetSeconds,
        Epoch.Offset => OffsetSeconds!.Value,
        _ => ControlSeconds,
    };
}

public sealed record ConditioningSettings(
    [Range(0.1, 60)] double PickupFitSeconds,
    [Range(0, 0.5)] double BridgeSeconds,
    [Range(20.0, 5000)] double RateHz,
    [Range(0.0, 20)] double KaiserBeta,
    double[] BandPassHz,
    [Range(1, 10)] int FilterOrder,
    [Range(1.0, 5000)] double? PickupHz = null);

public sealed record RejectionSettings(
    [Range(0, 1e9)] double LargestSpanMicrovolts,
    [Range(0, 1e9)] double SmallestSpanMicrovolts,
    [Range(2, 100_000)] int TrialsWanted,
    [Range(2, 100_000)] int TrialsNeeded);

public sealed record RecurrenceSettings(
    [Range(2, 1000)] int WindowSamples,
    [Range(1, 50)] int Dimension,
    [Range(1, 500)] int DelaySamples,
    [Range(0.001, 1)] double Radius,
    [Range(1, 1000)] int ShortestLine,
    [Range(1, 1000)] int SmoothingPoints)
{
    public int Vectors => WindowSamples - (DelaySamples * (Dimension - 1));

    /// <summary>How many samples feed one smoothed point.</summary>
    public int SamplesPerPoint => WindowSamples + SmoothingPoints - 1;

    /// <summary>Point k is computed from the samples that start at k less this; so it is also an epoch's earliest point.</summary>
    public int EarliestPoint => (WindowSamples + SmoothingPoints) / 2;
}

public sealed record Condition(Measure Measure, double[]? BandStopHz = null)
{
    public bool Equals(Condition? other) => other is not null && Measure == other.Measure && SameBand(other.BandStopHz);

    internal bool SameBand(double[]? band) => (BandStopHz ?? []).SequenceEqual(band ?? []);

    public override int GetHashCode() => HashCode.Combine(Measure, BandStopHz?.FirstOrDefault());

    public override string ToString() => BandStopHz is [var low, var high] ? $"%{Measure} without {low}–{high} Hz" : $"%{Measure}";
}

public enum PointTest { T, Wilcoxon }

/// <summary>A lead that has at least this share of its power in the alpha band loses the stop band, in every condition without one of its own.</summary>
public sealed record AlphaRhythmSettings(double[] BandHz, [Range(0.0, 1)] double Share, [Range(0.1, 60)] double WindowSeconds, double[] BandStopHz);

/// <summary>The published decision. Where deciding leads are named, the others are tested and reported, but count for nothing.</summary>
public sealed record RuleSettings(
    [Range(1e-6, 0.5)] double Alpha,
    [Range(0, 1_000_000)] int FirstPoint,
    [Range(0, 1_000_000)] int LastPoint,
    [Range(1, 1_000_000)] int PointsNeeded,
    bool InARow,
    [Range(1, 512)] int EffectsNeeded,
    [Range(0.0, 10)] double DurationPaddingSeconds,
    IReadOnlyList<Condition> Conditions,
    PointTest Test = PointTest.T,
    IReadOnlyList<string>? DecidingLeads = null,
    AlphaRhythmSettings? AlphaRhythm = null)
{
    public bool Decides(string lead) => DecidingLeads?.Contains(lead, StringComparer.OrdinalIgnoreCase) ?? true;

    public int Points => LastPoint - FirstPoint + 1;
}

/// <summary>The calibrated decision.</summary>
public sealed record PermutationSettings([Range(99, 999_999)] int Flips, [Range(1e-6, 0.5)] double Alpha);

/// <summary>When artifacts earn a warning; the ratios are to the lead's background rms.</summary>
public sealed record ArtifactSettings(
    [Range(0.0, 100)] double AmplifierHighPassHz,
    [Range(0.0, 1000)] double SpikeTailRatio,
    [Range(0.0, 1000)] double PickupResidueRatio,
    [Range(0.0, 1000)] double PickupRatio);

/// <summary>The linear comparison, where a paper makes it otherwise. Each stretch is [from, to], in seconds.</summary>
/// <param name="TestedSeconds">Of each epoch; its significant samples are then counted as the rule counts points.</param>
/// <param name="RmsSeconds">Of each epoch.</param>
/// <param name="SteadySeconds">After the marker, while the field is on. Its rms is set against that of <paramref name="SteadyControlSeconds"/>.</param>
public sealed record LinearSettings(
    double[]? TestedSeconds = null, double[]? RmsSeconds = null, double[]? SteadySeconds = null, double[]? SteadyControlSeconds = null)
{
    /// <summary>The first sample, and the one after the last.</summary>
    internal static Range SamplesOf(double[] seconds, double rateHz) => Sampling.Nearest(seconds[0], rateHz)..Sampling.Nearest(seconds[1], rateHz);

    internal IEnumerable<Problem> Problems(EpochTimes epochs, double rateHz)
    {
        var (first, last) = (epochs.All.Min(epochs.StartOf), epochs.All.Max(epochs.StartOf) + epochs.LengthSeconds);
        (string Key, double[]? Stretch, double From, double To)[] all =
        [
            ("testedSeconds", TestedSeconds, 0, epochs.LengthSeconds), ("rmsSeconds", RmsSeconds, 0, epochs.LengthSeconds),
            ("steadySeconds", SteadySeconds, first, last), ("steadyControlSeconds", SteadyControlSeconds, first, last),
        ];
        foreach (var (key, stretch, from, to) in all.Where(one => one.Stretch is not null))
        {
            if (stretch is not [var start, var end] || !(start >= from && end <= to && (end - start) * rateHz >= 2))
                yield return new($"linear.{key}", $"linear.{key} must be [from, to], of two samples or more, between {from} and {to} s");
        }
        if (SteadySeconds is null != SteadyControlSeconds is null) yield return new("linear", "steadySeconds and steadyControlSeconds go together");
    }
}
