using Lims.Contracts.Protocols;
using Lims.Contracts.Trail;

namespace Lims.Contracts.Events;

[Event("rig-described")]
public sealed record RigDescribed(string Rig, bool Simulated, IReadOnlyList<OutputKind> Outputs, string Hash, string Source) : IEvent
{
    public string Sentence() => $"Took the description of {(Simulated ? "simulated " : "")}rig {Rig}, hash {Words.Abridged(Hash)}.";
}

/// <summary><paramref name="Wiring"/> is a hash of the output's driver, address and scale; a calibration holds only for those.</summary>
[Event("output-calibrated")]
public sealed record OutputCalibrated(OutputKind Output, double Drive, double FrequencyHz, Level Measured, string Wiring) : IEvent
{
    public string Sentence() => $"Calibrated the {Output.Name()}: {Drive:G4} {Output.DriveUnit()} gave {Measured} at {FrequencyHz:0.###} Hz.";
}

[Event("output-tested")]
public sealed record OutputTested(OutputKind Output, double Drive, double FrequencyHz, double Seconds) : IEvent
{
    public string Sentence() => $"Drove the {Output.Name()} at {Drive:G4} {Output.DriveUnit()} for {Seconds:0.#} s, to be measured.";
}

[Event("rig-stopped")]
public sealed record RigStopped(IReadOnlyList<string> Problems) : IEvent
{
    public string Sentence() => Problems.Count == 0 ? "Switched all outputs off." : $"Tried to switch all outputs off: {string.Join(' ', Problems)}";
}
