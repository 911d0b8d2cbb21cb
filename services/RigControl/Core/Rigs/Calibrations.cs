using Lims.Contracts;
using Lims.Contracts.Events;
using Lims.Contracts.Protocols;
using Lims.Contracts.Trail;
using Lims.RigControl.Core.Fields;

namespace Lims.RigControl.Core.Rigs;

/// <summary>Turns levels at the head into drives, through the rig's measurements and under its ceilings.</summary>
internal sealed class Calibrations
{
    /// <summary>A reading that is typed far too small shows as a drive far above its own.</summary>
    private const double MostUnconfirmedScale = 20;

    private readonly RigFile rig;
    private readonly DateTimeOffset now;
    private readonly ModelCheck? model;
    private readonly Readings readings;
    private readonly CalibrationWarnings warnings;
    private readonly Dictionary<OutputKind, string> devices = [];

    public Calibrations(RigFile rig, IReadOnlyList<TrailEvent> history, DateTimeOffset now, ModelCheck? model = null)
    {
        (this.rig, this.now, this.model) = (rig, now, model);
        readings = new(rig, history, model);
        warnings = new(rig, readings, model);
    }

    /// <summary>What the monitor last showed with every output off.</summary>
    public MonitorReading? Rest => rig.Outputs.SelectMany(output => readings.Of(output, hz: null))
        .Where(reading => reading.Data.Monitor is { } monitor && monitor.Input == rig.MonitorInput)
        .MaxBy(reading => reading.Envelope.Position)?.Data.Monitor;

    /// <summary>What the monitor last showed of an output that it sees as a steady level.</summary>
    public MonitorReading? Detector => readings.Of(OutputKind.Radio, hz: null).Select(reading => reading.Data.Monitor)
        .LastOrDefault(monitor => monitor is { Steady: true, DrivenMicrovolts: > 0 } && monitor.Input == rig.MonitorInput);

    public IEnumerable<double> FrequenciesOf(OutputKind output) => readings.Of(output, hz: null).Select(reading => reading.Data.FrequencyHz).Distinct();

    /// <summary>Whether a value is over its ceiling by more than rounding.</summary>
    public static bool Exceeds(double value, double ceiling) => value > ceiling * (1 + 1e-6);

    /// <summary>Notes what a generator says it is. From then on, only that device's calibrations count.</summary>
    public void Connected(OutputKind output, string identity) => devices[output] = $"{DeviceIdentity.Parse(identity)}";

    public Reading InDate(OutputKind output, double? hz = null)
    {
        var mend = $"run `lims rig calibrate {output.Name()} --drive …{(hz is null ? "" : $" --hz {hz:0.###}")}`";
        if (readings.LastIsVoid(output, hz)) throw new RefusedException($"The last calibration of the {output.Name()} was voided; {mend}.");
        var latest = Latest(output, hz) ?? throw new RefusedException($"{WhyNone(output, hz)}; {mend}.");
        var expiry = latest.Envelope.At.AddDays(rig.CalibrationDays);
        return now <= expiry ? latest : throw new RefusedException($"The calibration of the {output.Name()} ran out on {expiry:yyyy-MM-dd}; {mend}.");
    }

    public Dose DoseFor(OutputKind output, Level level, double hz)
    {
        CheckLevel(output, level);
        var reading = InDate(output, hz);
        var scale = level.Linear / reading.Data.Measured.Linear;
        var drive = scale * reading.Data.Drive;
        CheckDrive(output, drive);
        if (warnings.Rival(reading, drive) is { } rival && IsOverCeiling(output, rival))
        {
            throw new RefusedException($"The calibration of the {output.Name()} is disputed, and if it is wrong {level} would be {rival}, "
                + $"over the ceiling of {rig.CeilingOf(output)}; calibrate again, or mend the rig's model.");
        }
        if (output is OutputKind.Coils or OutputKind.Plates && scale > MostUnconfirmedScale && reading.Data.Device is not null && warnings.StandsAlone(reading))
        {
            throw new RefusedException($"{level} takes {scale:0} times the drive of the one reading that the {output.Name()} have, and nothing confirms that "
                + $"reading; calibrate again at a drive nearer to {drive:G2} {output.DriveUnit()}.");
        }

        // An amplifier's filters treat each pitch differently.
        var isSeen = reading.Data.Monitor?.Input == rig.MonitorInput && (output != OutputKind.Sound || reading.Data.FrequencyHz == hz);
        var monitor = isSeen ? reading.Data.Monitor : null;
        return new(output, level, hz, drive)
        {
            Device = devices.GetValueOrDefault(output),
            Monitor = monitor is null ? null : monitor with { DrivenMicrovolts = scale * monitor.DrivenMicrovolts },
        };
    }

    /// <summary>The energised sham for a dose of the coils, and the calibration that it rests on.</summary>
    public (EnergisedSham Sham, TrailEvent Calibration) ShamFor(Dose field)
    {
        var mostLeft = NeedSwitch(field.Output).MostLeft;
        var (envelope, reading) = readings.ShamBeside(InDate(field.Output, field.FrequencyHz).Data);
        if (envelope is null || now > envelope.At.AddDays(rig.CalibrationDays))
            throw new RefusedException($"Rig {rig.Name} has no calibration of its energised sham in date; run `lims rig calibrate coils --sham --drive …`.");
        var scale = field.Drive / reading.Drive;
        var left = reading.Left with { Value = reading.Left.Value * scale };
        if (Exceeds(left.Linear, mostLeft * field.Level.Linear))
        {
            throw new RefusedException($"The energised sham leaves {Words.Percent(left.Linear / field.Level.Linear)} of the field, and may leave "
                + $"{Words.Percent(mostLeft)}; check the windings and the switch, and calibrate it again.");
        }

        var shown = reading.Monitor?.Input == rig.MonitorInput && field.Monitor?.DrivenMicrovolts > 0
            ? scale * reading.Monitor!.DrivenMicrovolts / field.Monitor.DrivenMicrovolts
            : 1;
        return (new(field.Drive, left, Math.Clamp(shown, mostLeft, 1)), envelope);
    }

    /// <summary>What would keep a session with an energised sham from starting, at the frequency of the last calibration if none is given.</summary>
    public string? ShamProblem(double? hz = null)
    {
        try
        {
            var field = InDate(OutputKind.Coils, hz).Data;
            ShamFor(new(OutputKind.Coils, field.Measured, field.FrequencyHz, field.Drive));
            return null;
        }
        catch (RefusedException refusal)
        {
            return refusal.Message;
        }
    }

    public SwitchSettings NeedSwitch(OutputKind output) => rig[output].Switch
        ?? throw new RefusedException($"An energised sham needs double-wound coils with coils.switch in the rig file; the {output.Name()} have no switch.");

    public IEnumerable<Warning> WarningsOf(Dose dose) => warnings.Of(InDate(dose.Output, dose.FrequencyHz), dose.Drive);

    /// <summary>The warnings of every calibration of an output that a session could use.</summary>
    public IEnumerable<Warning> WarningsOf(OutputKind output) => readings.Of(output, hz: null)
        .Where(reading => reading == Latest(output, reading.Data.FrequencyHz) && now <= reading.Envelope.At.AddDays(rig.CalibrationDays))
        .SelectMany(reading => warnings.Of(reading, reading.Data.Drive)).Distinct();

    /// <summary>A drive for a measurement obeys both ceilings, the second as far as an earlier calibration or the rig's model can tell.</summary>
    public void CheckTest(OutputKind output, double drive, double hz)
    {
        CheckMeasuredDrive(output, drive);
        var known = Latest(output, hz);
        if (known is not null && IsOverCeiling(output, Readings.At(known.Data, drive)))
        {
            throw new RefusedException($"By the last calibration, that drive would pass the rig's ceiling of {rig.CeilingOf(output)}; "
                + "use less, and if that calibration was mistyped, add --confirm to the new reading.");
        }
        if ((known is null ? model?.Expected(output, drive) : warnings.Rival(known, drive)) is { } likely && IsOverCeiling(output, likely))
            throw new RefusedException($"That drive may give {likely}, over the rig's ceiling of {rig.CeilingOf(output)}; use less.");
    }

    /// <param name="confirmed">The reason to take a reading that would otherwise be refused as unexpected.</param>
    public OutputCalibrated Record(OutputKind output, double drive, double hz, string measured, string? confirmed = null) =>
        readings.Take(Read(output, drive, hz, measured), confirmed, now);

    public ShamCalibrated RecordSham(double drive, double hz, string measured) => readings.TakeSham(Read(OutputKind.Coils, drive, hz, measured), now);

    private OutputCalibrated Read(OutputKind output, double drive, double hz, string measured)
    {
        CheckMeasuredDrive(output, drive);
        var level = Level.Parse(measured, output.Emits());
        if (!(level.Value > 0)) throw new RefusedException("A measurement of 0 calibrates nothing; for a sham, give the least that the meter can show.");
        return new(output, drive, hz, level, rig.WiringOf(output)) { Device = devices.GetValueOrDefault(output) };
    }

    /// <summary>One that names no device holds until a later one shows that there has been more than one.</summary>
    private Reading? Latest(OutputKind output, double? hz)
    {
        var wired = readings.Of(output, hz).FindAll(reading => reading.Data.Wiring == rig.WiringOf(output));
        if (!devices.TryGetValue(output, out var device)) return wired.LastOrDefault();
        var wasSwapped = readings.Of(output, hz: null).Exists(reading => reading.Data.Device is { } other && other != device);
        return wired.FindLast(reading => reading.Data.Device == device || (reading.Data.Device is null && !wasSwapped));
    }

    private string WhyNone(OutputKind output, double? hz) =>
        readings.Of(output, hz).LastOrDefault()?.Data.Device is { } then && devices.TryGetValue(output, out var connected) && then != connected
            ? $"Rig {rig.Name} has no calibration of its {output.Name()} on this device: {connected} has taken the place of {then}"
            : $"Rig {rig.Name} has no calibration of its {output.Name()}";

    private bool IsOverCeiling(OutputKind output, Level level) => Exceeds(level.Linear, rig.CeilingOf(output).Linear);

    private void CheckLevel(OutputKind output, Level level)
    {
        if (IsOverCeiling(output, level))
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
