using System.ComponentModel.DataAnnotations;
using Lims.Contracts.Yaml;

namespace Lims.Contracts.Protocols;

/// <summary>The reference is a lead's name, or <c>average</c>; without one, the recording's own stands. A derivation is two leads, first less second.</summary>
public sealed record DcConditioning(
    IReadOnlyList<string> ResetMarkers,
    [Range(0.0, 10)] double ResetSettleSeconds,
    [Range(0.01, 10)] double SaturationSeconds,
    [Range(0.1, 3600)] double BaselineSeconds,
    [Range(0.01, 10)] double ViewHighPassHz,
    string? Reference = null,
    IReadOnlyList<string[]>? Derivations = null)
{
    /// <summary>Whether the step at a break in time is joined as a reset's is, so that it counts as no drift.</summary>
    public bool JoinBreaks { get; init; }

    /// <summary>Whether a warning names the markers that the protocol gives no meaning.</summary>
    public bool NameUnusedMarkers { get; init; }
}

public sealed record ContactSettings(
    double[] BandHz, [Range(4.0, 600)] double WindowSeconds, [Range(1.0, 1e6)] double Ratio, [Range(0.0, 1e9)] double LeastPower);

/// <summary>A marker without a duration is taken to last <paramref name="Seconds"/>.</summary>
public sealed record ShiftSettings(
    IReadOnlyList<string> Markers,
    [Range(1.0, 7200)] double Seconds,
    [Range(1.0, 3600)] double BaselineSeconds,
    [Range(0.0, 3600)] double RecoverySeconds,
    [Range(0.1, 600)] double PeakSeconds,
    [Range(1.0, 20)] double HeadRadiusCm,
    IReadOnlyList<string> Auxiliary)
{
    /// <summary>The share of manoeuvres that may give a shift by chance. With it, each is tested, and repeats are averaged.</summary>
    [Range(1e-6, 0.5)]
    public double? Alpha { get; init; }
}

/// <summary>Welch's method, in windows of the largest power of two of samples that fits both this and half of the recording.</summary>
public sealed record SpectrumSettings([Range(10.0, 3600)] double WindowSeconds, double[] BandHz);

public sealed record TransientSettings(
    IReadOnlyList<string> Leads, double[] Microvolts, double[] Seconds, [Range(0, 0.9)] double Tolerance, double[] DeltaHz);

public sealed record LateralisationSettings(
    IReadOnlyList<string> Markers,
    IReadOnlyList<string> Left,
    IReadOnlyList<string> Right,
    string Vertex,
    [Range(1.0, 3600)] double Seconds,
    [Range(1.0, 3600)] double BaselineSeconds,
    [Range(0.0, 600)] double SkipSeconds,
    [Range(0.0, 1e6)] double LeastDifferenceMicrovolts,
    [Range(1.0, 100)] double NoiseRatio)
{
    /// <summary>Whether a shift that has a side also gets its onset and its first phase measured.</summary>
    public bool TimeCourse { get; init; }
}

public sealed record BenchSettings(double[] NoiseBandHz, [Range(0.1, 1000)] double ImpedanceHz, [Range(1e-6, 1000)] double ImpedanceMicroamperesRms);

public sealed record AmplifierLimits(
    [Range(0.1, 1e6)] double CalibrationMicrovolts,
    [Range(0.1, 1e4)] double RangeMillivolts,
    [Range(0.0, 1)] double Tolerance,
    [Range(0.0, 1000)] double StepMicrovolts,
    double[] NoiseBandHz,
    [Range(0.0, 1000)] double NoiseMicrovolts,
    [Range(0.0, 1e6)] double DriftMicrovoltsPerHour,
    [Range(0.1, 1000)] double CommonModeHz,
    [Range(1e-6, 100)] double CommonModeVoltsRms,
    [Range(0.0, 200)] double RejectionDecibels)
{
    /// <summary>Null where the input is not tested.</summary>
    public InputLimits? Input { get; init; }
}

/// <param name="SeriesMegohms">The resistor through which the input is tested.</param>
public sealed record InputLimits([Range(0.1, 1e5)] double SeriesMegohms, [Range(0.0, 1e6)] double LeastMegohms, [Range(0.0, 1e6)] double BiasNanoamperes);

/// <summary>A protocol for continuous EEG down to 0 Hz.</summary>
public sealed record DcProtocol(
    string Name,
    string Title,
    AnalysisKind Analysis,
    IReadOnlyList<string> Leads,
    DcConditioning Conditioning,
    ContactSettings Contact,
    ShiftSettings Shifts,
    TransientSettings Transients,
    LateralisationSettings Lateralisation,
    BenchSettings Bench,
    AmplifierLimits Amplifier,
    SessionSettings? Session = null) : Protocol(Name, Title, Analysis, Leads, Session)
{
    /// <summary>The slow analyses work on means of this many to a second.</summary>
    public const int SlowRateHz = 20;

    /// <summary>The electrodes' noise is measured on means of this many to a second.</summary>
    internal const int BenchRateHz = 5;

    /// <summary>Null where no infraslow spectrum is measured.</summary>
    public SpectrumSettings? Spectrum { get; init; }

    internal override IEnumerable<Problem> Problems() => base.Problems().Concat(new[]
    {
        BandProblem("contact.bandHz", Contact.BandHz, SlowRateHz),
        Spectrum is null ? null : BandProblem("spectrum.bandHz", Spectrum.BandHz, SlowRateHz),
        BandProblem("transients.deltaHz", Transients.DeltaHz, SlowRateHz),
        BandProblem("bench.noiseBandHz", Bench.NoiseBandHz, BenchRateHz),
        BandProblem("amplifier.noiseBandHz", Amplifier.NoiseBandHz, 1e6),
        Transients is { Microvolts: [> 0 and var least, var most], Seconds: [> 0 and var shortest, <= 60 and var longest] } && least < most
            && shortest < longest
            ? null
            : new("transients", "transients.microvolts and transients.seconds must each be [low, high], with 60 s at most"),
        Conditioning.Derivations?.Any(pair => pair.Length != 2) == true ? new("conditioning.derivations", "a derivation is two leads, as in [T3, Cz]") : null,
        Lateralisation.Left.Count == Lateralisation.Right.Count ? null : new("lateralisation.right", "each left lead needs its fellow on the right"),
        Session?.Blocks is null ? null : new("session.blocks", "a DC session is continuous, and has no blocks"),
    }.OfType<Problem>());
}
