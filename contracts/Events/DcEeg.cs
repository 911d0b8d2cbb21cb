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

/// <summary>The threshold allows for the choice of lead and latency. It is null where the recording has too little room away from events.</summary>
/// <param name="Lead">The one whose change stands out most from its own noise. The threshold is for that lead.</param>
public sealed record ShiftTest(string Lead, double? Threshold, bool Found);

[Event("shift-measured")]
public sealed record ShiftMeasured(
    string Marker, double Time, double Seconds, double Latency, IReadOnlyList<LeadShift> Leads, Gradient? Gradient, string? Auxiliary) : IEvent
{
    public LeadShift Largest => Leads.MaxBy(lead => Math.Abs(lead.Amplitude))!;

    /// <summary>Null under a protocol without <c>shifts.alpha</c>.</summary>
    public ShiftTest? Test { get; init; }

    private LeadShift Told => Leads.FirstOrDefault(lead => lead.Lead == Test?.Lead, Largest);

    private string Reading => $"{Told.Amplitude:0.#} µV at {Told.Lead}";

    public string Sentence() => Test switch
    {
        null => $"The shift with {Marker} at {Time:0.#} s is {Reading}"
            + $"{(Largest.Noise is { } noise ? $" (noise {noise:0.#} µV)" : "")}, {Latency:0} s after the start.",
        { Found: true } => $"The {Marker} at {Time:0.#} s gave a shift of {Reading}, {Latency:0} s after the start; {Test.Threshold:0.#} µV would count.",
        { Threshold: { } least } => $"The {Marker} at {Time:0.#} s gave no clear shift: the clearest change is {Reading}, and {least:0.#} µV would count.",
        _ => $"The {Marker} at {Time:0.#} s cannot be judged, with too little recording away from events; the largest change is {Reading}.",
    };
}

/// <summary>The courses are an array [lead, mean or its standard error, second], from <paramref name="FromSeconds"/> after the start.</summary>
[Event("manoeuvres-averaged")]
public sealed record ManoeuvresAveraged(string Marker, int Repeats, double FromSeconds, IReadOnlyList<string> Leads, BlobRef Courses) : IEvent
{
    public string Sentence() => $"Averaged {Words.Count(Repeats, "repeat")} of {Marker}.";
}

/// <summary>The density is an array [lead, frequency] of µV²/Hz, from <paramref name="StepHz"/> in steps of that. The powers are those of the band.</summary>
[Event("spectrum-measured")]
public sealed record SpectrumMeasured(double StepHz, int Windows, IReadOnlyList<double> Powers, BlobRef Density) : IEvent
{
    public string Sentence() => $"Measured the infraslow spectrum in {Words.Count(Windows, "window")} of {1 / StepHz:0.#} s.";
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

/// <summary>Seconds count from the seizure's marker. The positive phase is null unless it stands clear of the baseline.</summary>
public sealed record SeizureCourse(double OnsetSeconds, double? PositiveMicrovolts, double? PositiveSeconds);

/// <summary>Each side's shift against the vertex, and the least difference that would have counted.</summary>
[Event("side-decided")]
public sealed record SideDecided(string Marker, double Time, double Seconds, double Left, double Right, double? Threshold, Side Side) : IEvent
{
    /// <summary>Null without a side, and under a protocol without <c>lateralisation.timeCourse</c>.</summary>
    public SeizureCourse? Course { get; init; }

    private string OfCourse => Course is null ? "" : $" The negative shift begins after {Course.OnsetSeconds:0.#} s"
        + (Course.PositiveMicrovolts is { } peak ? $"; a positive phase of {peak:0} µV comes first, at {Course.PositiveSeconds:0.#} s." : ".");

    public string Sentence() => $"The side of the {Marker} at {Time:0.#} s is {Side.Name()}: left {Left:0.#} µV, right {Right:0.#} µV, "
        + (Threshold is { } least ? $"where a difference of {least:0.#} µV would count." : "with too little recording away from events to judge the noise.")
        + OfCourse;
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
