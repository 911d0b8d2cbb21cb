using Lims.Contracts.Trail;

namespace Lims.Contracts.Events;

// Voltages are in µV, and times in seconds of the recording.

[Event("reset-joined")]
public sealed record ResetJoined(double Time, IReadOnlyList<double> Steps) : IEvent
{
    public string Sentence() => $"Joined the offset reset at {Time:0.##} s, with steps of up to {Steps.Max(Math.Abs):0.#} µV.";
}

[Event("lead-measured")]
public sealed record LeadMeasured(string Name, double Offset, double DriftPerHour, double DriftRemovedPerHour) : IEvent
{
    public string Sentence() => $"{Name} has an offset of {Offset:0.#} µV and drifts by {DriftPerHour:0.#} µV/h; {DriftRemovedPerHour:0.#} µV/h is removed.";
}

[Event("saturation-marked")]
public sealed record SaturationMarked(string Lead, double From, double To) : IEvent
{
    public string Sentence() => $"{Lead} is saturated from {From:0.#} to {To:0.#} s.";
}

[Event("contact-flagged")]
public sealed record ContactFlagged(string Lead, double From, double To, double Power, double OthersPower) : IEvent
{
    public string Sentence() =>
        $"{Lead} may have poor contact from {From:0} to {To:0} s: its slow power is {Power:0} µV², against {OthersPower:0.#} in the other leads.";
}

/// <summary>The noise is the rms of the same measure away from any event, where the recording has room for that.</summary>
public sealed record LeadShift(string Lead, double Amplitude, double? Noise, double? Correlation);

public sealed record Gradient(string From, string To, double MicrovoltsPerCm);

[Event("shift-measured")]
public sealed record ShiftMeasured(
    string Marker, double Time, double Seconds, double Latency, IReadOnlyList<LeadShift> Leads, Gradient? Gradient, string? Auxiliary) : IEvent
{
    public LeadShift Largest => Leads.MaxBy(lead => Math.Abs(lead.Amplitude))!;

    public string Sentence() => $"The shift with {Marker} at {Time:0.#} s is {Largest.Amplitude:0.#} µV at {Largest.Lead}"
        + $"{(Largest.Noise is { } noise ? $" (noise {noise:0.#} µV)" : "")}, {Latency:0} s after the start.";
}

[Event("event-skipped")]
public sealed record EventSkipped(string Marker, double Time, string Message) : IEvent
{
    public string Sentence() => $"The {Marker} at {Time:0.#} s was not measured: {Message}.";
}

[Event("transient-found")]
public sealed record TransientFound(double Time, double Seconds, double Amplitude, double DeltaPower, double DeltaPowerAround) : IEvent
{
    public string Sentence() =>
        $"Found a slow transient at {Time:0.#} s: {Amplitude:0} µV for {Seconds:0.#} s, "
        + $"with {DeltaPower:0} µV² of delta against {DeltaPowerAround:0} around it.";
}

public enum Side { Left, Right, Undetermined }

/// <summary>Each side's shift against the vertex, and the least difference that would have counted.</summary>
[Event("side-decided")]
public sealed record SideDecided(string Marker, double Time, double Seconds, double Left, double Right, double? Threshold, Side Side) : IEvent
{
    public string Sentence() => $"The side of the {Marker} at {Time:0.#} s is {Side.Name()}: left {Left:0.#} µV, right {Right:0.#} µV, "
        + (Threshold is { } least ? $"where a difference of {least:0.#} µV would count." : "with too little recording away from events to judge the noise.");
}

/// <summary>A stretch of the traces: an array [row, <see cref="Envelope"/>, column], in which each column keeps its extremes.</summary>
public sealed record TraceView(string Title, double From, double To, BlobRef Envelopes);

public enum Envelope { DcLowest, DcHighest, HighPassedLowest, HighPassedHighest }

/// <summary><paramref name="Contact"/> is an array [lead, window] of µV².</summary>
[Event("dc-analyzed")]
public sealed record DcAnalyzed(IReadOnlyList<string> Rows, IReadOnlyList<TraceView> Views, BlobRef? Contact, string Summary) : IEvent
{
    public string Sentence() => Summary;
}
