using Lims.Contracts;
using Lims.Contracts.Events;
using Lims.Contracts.Protocols;
using Lims.Contracts.Trail;
using Lims.RigControl.Core.Fields;

namespace Lims.RigControl.Core.Rigs;

/// <summary>Turns levels at the head into drives, through the rig's measurements and under its ceilings.</summary>
internal sealed class Calibrations(RigFile rig, IReadOnlyList<TrailEvent> history, DateTimeOffset now, ModelCheck? model = null)
{
    /// <summary>A coil's impedance and an antenna's match change with frequency, so a calibration holds only near its own.</summary>
    private const double FrequencyTolerance = 0.02;

    /// <summary>Whether a value is over its ceiling by more than rounding.</summary>
    public static bool Exceeds(double value, double ceiling) => value > ceiling * (1 + 1e-6);

    /// <summary>The latest calibration of an output, at any frequency if none is given. Sound is calibrated once for all tones.</summary>
    private TrailEvent? Latest(OutputKind output, double? hz = null) => history.WithEnvelopes<OutputCalibrated>()
        .Where(c => c.Data.Output == output && c.Data.Wiring == rig.WiringOf(output))
        .Where(c => hz is null || output == OutputKind.Sound || Math.Abs((c.Data.FrequencyHz / hz.Value) - 1) <= FrequencyTolerance)
        .Select(c => c.Envelope).LastOrDefault();

    public TrailEvent InDate(OutputKind output, double? hz = null)
    {
        var mend = $"run `lims rig calibrate {output.Name()} --drive …{(hz is null ? "" : $" --hz {hz:0.###}")}`";
        var latest = Latest(output, hz) ?? throw new RefusedException($"Rig {rig.Name} has no calibration of its {output.Name()}; {mend}.");
        var expiry = latest.At.AddDays(rig.CalibrationDays);
        return now <= expiry ? latest : throw new RefusedException($"The calibration of the {output.Name()} ran out on {expiry:yyyy-MM-dd}; {mend}.");
    }

    public Dose DoseFor(OutputKind output, Level level, double hz)
    {
        CheckLevel(output, level);
        var calibration = InDate(output, hz).As<OutputCalibrated>();
        var drive = calibration.Drive * level.Linear / calibration.Measured.Linear;
        CheckDrive(output, drive);
        return new(output, level, hz, drive);
    }

    /// <summary>Why the calibration behind a dose should be doubted, or null.</summary>
    public string? Doubt(Dose dose) => model?.Warning(InDate(dose.Output, dose.FrequencyHz).As<OutputCalibrated>());

    /// <summary>A drive for a measurement obeys both ceilings, the second as far as an earlier calibration can tell.</summary>
    public void CheckTest(OutputKind output, double drive, double hz)
    {
        CheckMeasuredDrive(output, drive);
        if (Latest(output, hz)?.As<OutputCalibrated>() is { } known && Exceeds(known.Measured.Linear * drive / known.Drive, rig.CeilingOf(output).Linear))
        {
            throw new RefusedException($"By the last calibration, that drive would pass the rig's ceiling of {rig.CeilingOf(output)}; "
                + "use less, or if that reading was mistyped, give the right one with --measured.");
        }
    }

    public OutputCalibrated Record(OutputKind output, double drive, double hz, string measured)
    {
        CheckMeasuredDrive(output, drive);
        var level = Level.Parse(measured, output.Emits());
        return level.Value > 0 ? new(output, drive, hz, level, rig.WiringOf(output)) : throw new RefusedException("A measurement of 0 calibrates nothing.");
    }

    private void CheckLevel(OutputKind output, Level level)
    {
        if (Exceeds(level.Linear, rig.CeilingOf(output).Linear))
            throw new RefusedException(
                $"{level} is over the ceiling of {rig.CeilingOf(output)} for the {output.Name()} of rig {rig.Name}; no session can raise it.");
    }

    // Rounded down by the device, the drive would give a low reading, and every later exposure would be too high.
    private void CheckMeasuredDrive(OutputKind output, double drive)
    {
        CheckDrive(output, drive);
        if (rig[output].Driver == OutputDriver.AcSource && Math.Abs(Math.IEEERemainder(drive, RigFile.AcSourceStepVolts)) > 1e-6)
            throw new RefusedException($"The source sets steps of {RigFile.AcSourceStepVolts} V; calibrate it at one of those.");
    }

    private void CheckDrive(OutputKind output, double drive)
    {
        if (!(drive > 0)) throw new RefusedException($"The drive must be above 0; give it in {output.DriveUnit()}.");
        if (Exceeds(drive, rig.MostDriveOf(output)))
            throw new RefusedException(
                $"That takes {drive:G4} {output.DriveUnit()}, over the ceiling of {rig.MostDriveOf(output)} for the {output.Name()} of rig {rig.Name}.");
    }
}
