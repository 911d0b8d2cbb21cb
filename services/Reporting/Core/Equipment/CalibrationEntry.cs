using Lims.Contracts;
using Lims.Contracts.Events;
using Lims.Contracts.Protocols;
using Lims.Contracts.Trail;

namespace Lims.Reporting.Core.Equipment;

/// <summary>One reading of a meter, of the field or of an energised sham.</summary>
/// <param name="Number">Its place in the rig's record.</param>
/// <param name="Voided">Why, if it was.</param>
public sealed record CalibrationEntry(
    int Number, DateTimeOffset At, string Actor, OutputKind Output, bool Sham, double Drive, double FrequencyHz, Level Measured, string? Device,
    string? Meter, string? Confirmed, string? Voided)
{
    /// <summary>Readings of one series should agree. Sound is calibrated once for all tones.</summary>
    public string Series => $"{(Sham ? "energised sham" : Output.Name())}{(Output == OutputKind.Sound ? "" : $" at {FrequencyHz:#,0.#} Hz")}";

    internal static List<CalibrationEntry> AllIn(IReadOnlyList<TrailEvent> rig)
    {
        var voided = rig.All<CalibrationVoided>().ToLookup(one => one.Calibration.Position, one => one.Reason);
        return [.. rig.Select(e => Of(e, voided[e.Position].FirstOrDefault())).OfType<CalibrationEntry>()];
    }

    private static CalibrationEntry? Of(TrailEvent e, string? voided) => e.Payload() switch
    {
        OutputCalibrated read =>
            new(e.Position, e.At, e.Actor, read.Output, false, read.Drive, read.FrequencyHz, read.Measured, read.Device, read.Meter, read.Confirmed, voided),
        ShamCalibrated read =>
            new(e.Position, e.At, e.Actor, OutputKind.Coils, true, read.Drive, read.FrequencyHz, read.Left, read.Device, read.Meter, null, voided),
        _ => null,
    };
}
