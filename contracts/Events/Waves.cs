using Lims.Contracts.Trail;

namespace Lims.Contracts.Events;

public enum LeadFault { Marked, Flat, Saturated, Noisy }

/// <summary>A lead that takes no part. Unless it was marked, it spoils <paramref name="Share"/> of the trials of <paramref name="Block"/>.</summary>
[Event("lead-left-out")]
public sealed record LeadLeftOut(string Lead, LeadFault Fault, string? Block, double? Share) : IEvent
{
    public string Why => Fault == LeadFault.Marked ? "marked as bad" : Fault.Name();

    public string Sentence() => $"Left out lead {Lead}: it is {Why}{(Share is { } share ? $" in {Words.Percent(share)} of the trials of {Block}" : "")}.";
}

[Event("controls-chosen")]
public sealed record ControlsChosen(IReadOnlyList<double> Seconds, IReadOnlyList<double> Unfit) : IEvent
{
    public string Sentence() => $"The verdict's control epochs start at {Times(Seconds)} s"
        + (Unfit.Count == 0 ? "." : $"; those at {Times(Unfit)} s would meet a stimulus or the next trial.");

    private static string Times(IEnumerable<double> seconds) => Words.List(seconds.Select(time => $"{time}"));
}

/// <summary>A narrow line at another frequency than the protocol's pickup. The sizes are amplitudes.</summary>
/// <param name="FollowsStimulus">Whether it comes and goes with the stimulus, as a field's own pickup does. Otherwise it is the mains' hum.</param>
[Event("pickup-found")]
public sealed record PickupFound(double Hz, double OnMicrovolts, double OffMicrovolts, bool FollowsStimulus) : IEvent
{
    public string Sentence() => $"Found pickup at {Hz:0.##} Hz: {OnMicrovolts:0.#} µV with the stimulus on and {OffMicrovolts:0.#} µV with it off.";
}

/// <summary>One block, as the waveform and power families see it.</summary>
/// <param name="Laid">How many of its trials were not dropped; they are numbered from 1.</param>
/// <param name="Trials">Those that are whole to the last control epoch, and that no person excluded.</param>
/// <param name="Waves">[trial, epoch, lead, wave]: each wave's real and imaginary part, in µV. The stimuli's epochs come before the controls.</param>
/// <param name="Averages">[stimulus, lead, mean or its standard error, sample] of the conditioned voltage.</param>
/// <param name="Alpha">For a field block, the same as the waves for the alpha rhythm alone, where a drop in alpha would be.</param>
public sealed record WaveBlock(
    string Label, BlockKind Kind, int Laid, IReadOnlyList<int> Trials, IReadOnlyList<int> Excluded, BlobRef Waves, BlobRef Averages, BlobRef? Alpha);

/// <summary>What a response of strength 1 would add to the waves.</summary>
/// <param name="Wave">[variant, lead, wave], for phases that go evenly round the circle.</param>
/// <param name="Burst">The same for bursts of several frequencies and phases.</param>
/// <param name="EegMicrovolts">Each lead's rms, against which strengths are given.</param>
public sealed record Plantings(BlobRef Wave, BlobRef Burst, IReadOnlyList<double> EegMicrovolts, IReadOnlyList<double> AlphaMicrovolts);

/// <summary>Preprocessing's features for a protocol with a verdict section. Every array lacks the leads that were left out.</summary>
public sealed record VerdictInputs(IReadOnlyList<LeadLeftOut> LeadsLeftOut, IReadOnlyList<WaveBlock> Blocks, Plantings Plantings, PickupFound? OtherPickup);
