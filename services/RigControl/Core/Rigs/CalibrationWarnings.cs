using Lims.Contracts;
using Lims.Contracts.Events;
using Lims.Contracts.Protocols;
using Lims.RigControl.Core.Fields;
using Lims.RigControl.Core.Monitoring;

namespace Lims.RigControl.Core.Rigs;

/// <summary>What must be said wherever a calibration is used: why it may be wrong, and which checks it leaves without what they need.</summary>
internal sealed class CalibrationWarnings(RigFile rig, Readings readings, ModelCheck? model)
{
    /// <summary>What else the drive may give, where the rig's model or the reading before disputes this one.</summary>
    public Level? Rival(Reading reading, double drive)
    {
        var other = model?.Expected(reading.Data.Output, drive) ?? (readings.Before(reading) is { } before ? Readings.At(before.Data, drive) : null);
        return other is null || Readings.Agrees(Readings.At(reading.Data, drive), other) ? null : other;
    }

    /// <summary>Whether neither a model nor an earlier drive agrees with the reading.</summary>
    public bool StandsAlone(Reading reading) => model?.Expected(reading.Data.Output, reading.Data.Drive) is null && Doubt(reading) is not null;

    public IEnumerable<Warning> Of(Reading reading, double drive) =>
        new[] { Doubt(reading), Restless(reading.Data, drive), Lack(DeviceGap(reading.Data)), Lack(MonitorGap(reading.Data)) }.OfType<Warning>();

    /// <param name="saturationMicrovolts">Null where neither the amplifier nor the rig file says where it clips.</param>
    public static Warning? Clipping(Dose dose, double? saturationMicrovolts) =>
        dose.Output != OutputKind.Sound && 2 * dose.Monitor?.DrivenMicrovolts > saturationMicrovolts
            ? Lack($"{Unwatched(dose.Output)}: the monitor would clip first; attenuate it, and calibrate again.")
            : null;

    private static string Unwatched(OutputKind output) => $"Nothing holds the {output.Name()} to the calibrated level during a session";

    // A field that was on during the calibration has been learned as rest.
    private static Warning? Restless(OutputCalibrated calibration, double drive)
    {
        if (calibration is not { Output: not OutputKind.Sound, Monitor: { DrivenMicrovolts: > 0 } monitor }) return null;
        var share = MonitorWatch.RestLimit(monitor) / (monitor.DrivenMicrovolts * drive / calibration.Drive);
        return share <= 0.25 ? null : new(WarningKind.Calibration, $"With every output off, the monitor showed so much that {Words.Percent(share)} of "
            + $"{Readings.At(calibration, drive)} could pass unseen in a sham; find the stray field or the noise, and calibrate again.");
    }

    private static Warning? Lack(string? message) => message is null ? null : new(WarningKind.RigUnchecked, message);

    private Warning? Doubt(Reading reading)
    {
        var (calibration, name) = (reading.Data, reading.Data.Output.Name());
        var confirmed = calibration.Confirmed is null ? "" : $" It was confirmed: {calibration.Confirmed}";
        var doubted = $"The calibration of the {name} is doubted";
        var rival = Rival(reading, calibration.Drive);
        if (model?.Warning(calibration) is { } offModel) return new(WarningKind.FieldModel, $"{doubted}. {offModel}{confirmed}");
        if (model?.Expected(calibration.Output, calibration.Drive) is not null)
            return rival is null ? null : new(
                WarningKind.FieldModel, $"{doubted}: it read {calibration.Measured} where the rig's model gives {rival}.{confirmed}");

        var why = rival is not null ? $"it read {calibration.Measured} where the one before gives {rival}"
            : reading.DriveId is null ? "it was read from no drive that Lims ran, and the rig has no model to check it"
            : readings.Before(reading) is null ? "it rests on one reading, and the rig has no model to check it"
            : null;
        return why is null ? null : new(WarningKind.Calibration, $"{doubted} until a second drive agrees with it: {why}.{confirmed}");
    }

    private string? DeviceGap(OutputCalibrated calibration) => calibration.Device switch
    {
        _ when rig[calibration.Output].Driver == OutputDriver.Player => null,
        null => $"The calibration of the {calibration.Output.Name()} names no device, so a swap would go unnoticed; calibrate again.",
        var device when !DeviceIdentity.Parse(device).HasSerial =>
            $"The generator of the {calibration.Output.Name()} gives no serial number, so a swap for the same model would go unnoticed.",
        _ => null,
    };

    // Many monitors are not wired to the sound.
    private string? MonitorGap(OutputCalibrated calibration)
    {
        var (monitor, unwatched) = (calibration.Monitor, Unwatched(calibration.Output));
        if (calibration.Output == OutputKind.Sound) return null;
        if (rig.MonitorInput is null) return $"{unwatched}: the rig file names no amplifier.monitor.";
        if (monitor?.Input != rig.MonitorInput) return $"{unwatched}: the calibration has not seen this monitor; calibrate again, with the amplifier on.";
        return monitor.DrivenMicrovolts > 0 ? null : $"{unwatched}: the monitor did not show the output, or not steadily; check its wiring, or use more drive.";
    }
}
