using Lims.Contracts.Protocols;
using Lims.Contracts.Trail;

namespace Lims.Contracts.Events;

[Event("rig-described")]
public sealed record RigDescribed(string Rig, bool Simulated, IReadOnlyList<OutputKind> Outputs, string Hash, string Source) : IEvent
{
    /// <summary>How long a calibration holds. Release 1.0 left it to the source.</summary>
    public int? CalibrationDays { get; init; }

    public string Sentence() => $"Took the description of {(Simulated ? "simulated " : "")}rig {Rig}, hash {Words.Abridged(Hash)}.";
}

/// <summary><paramref name="Wiring"/> is a hash of the output's driver, address and scale; a calibration holds only for those.</summary>
[Event("output-calibrated")]
public sealed record OutputCalibrated(OutputKind Output, double Drive, double FrequencyHz, Level Measured, string Wiring) : IEvent
{
    /// <summary>Maker, model and serial number, as the generator gave them. The calibration holds for no other.</summary>
    public string? Device { get; init; }

    public MonitorReading? Monitor { get; init; }

    /// <summary>Why the reading stands, though it is far from the last one or from the rig's model.</summary>
    public string? Confirmed { get; init; }

    /// <summary>The name of the registered meter that was read.</summary>
    public string? Meter { get; init; }

    public string Sentence() => $"Calibrated the {Output.Name()}: {Drive:G4} {Output.DriveUnit()} gave {Measured} at {FrequencyHz:0.###} Hz"
        + (Confirmed is null ? "." : $", confirmed though unexpected: {Confirmed}");
}

/// <summary>What the monitor channel shows at rest, and for one drive. The levels are rms.</summary>
/// <param name="Input">A hash of the channel and its amplifier; the reading holds only for those.</param>
/// <param name="DrivenMicrovolts">0 where the monitor does not show the output.</param>
/// <param name="Steady">Whether the output shows as a shift from the offset, as through a detector, and not as a wave.</param>
public sealed record MonitorReading(string Input, double RestMicrovolts, double OffsetMicrovolts, double DrivenMicrovolts, bool Steady);

/// <summary>The drive that was last begun on this output ran to its end. Only then can a reading follow it.</summary>
[Event("output-driven")]
public sealed record OutputDriven(OutputKind Output, string Wiring, string? Device, MonitorReading? Monitor) : IEvent
{
    public string Sentence() => $"The drive of the {Output.Name()} ran to its end"
        + (Monitor is null ? "." : $"; the monitor showed {Monitor.DrivenMicrovolts:0.#} µV, and {Monitor.RestMicrovolts:0.#} µV at rest.");
}

[Event("output-tested")]
public sealed record OutputTested(OutputKind Output, double Drive, double FrequencyHz, double Seconds) : IEvent
{
    /// <summary>True where the windings were switched to cancel.</summary>
    public bool? Cancelled { get; init; }

    public string Sentence() =>
        $"Drove the {Output.Name()}{(Cancelled is true ? " as a sham" : "")} at {Drive:G4} {Output.DriveUnit()} for {Seconds:0.#} s, to be measured.";
}

/// <summary>The field that the coils leave at the head while their windings are switched to cancel.</summary>
[Event("sham-calibrated")]
public sealed record ShamCalibrated(double Drive, double FrequencyHz, Level Left, string Wiring, string? Device, MonitorReading? Monitor) : IEvent
{
    public string? Meter { get; init; }

    public string Sentence() => $"Calibrated the energised sham: {Drive:G4} {OutputKind.Coils.DriveUnit()} left {Left} at {FrequencyHz:0.###} Hz.";
}

[Event("drive-refused")]
public sealed record DriveRefused(OutputKind Output, double Drive, double FrequencyHz, string Reason) : IEvent
{
    public string Sentence() => $"A drive of the {Output.Name()} at {Drive:G4} {Output.DriveUnit()} did not begin: {Reason}";
}

[Event("rig-stopped")]
public sealed record RigStopped(IReadOnlyList<string> Problems) : IEvent
{
    public string Sentence() => Problems.Count == 0 ? "Switched all outputs off." : $"Tried to switch all outputs off: {string.Join(' ', Problems)}";
}
