using Lims.Contracts;
using Lims.Contracts.Events;
using Lims.Contracts.Protocols;
using Lims.Contracts.Trail;
using Lims.RigControl.Core.Fields;

namespace Lims.RigControl.Core.Rigs;

/// <summary>A calibration, and the drive that it was read from, if Lims ran one.</summary>
internal sealed record Reading(TrailEvent Envelope, OutputCalibrated Data, string? DriveId);

/// <summary>The meter readings in a rig's history, and the rules for taking another. A mistyped one would scale every later exposure.</summary>
internal sealed class Readings(RigFile rig, IReadOnlyList<TrailEvent> history, ModelCheck? model)
{
    /// <summary>Two levels for one drive that differ by more than this share cannot both be right.</summary>
    private const double Tolerance = 0.2;

    /// <summary>A coil's impedance and an antenna's match change with frequency, so a calibration holds only near its own.</summary>
    private const double FrequencyTolerance = 0.02;

    /// <summary>After this long, a reading is no longer taken to be of the last drive.</summary>
    private static readonly TimeSpan DriveHolds = TimeSpan.FromHours(12);

    private readonly List<Reading> all = [.. InOrder(history)];
    private readonly HashSet<string> voided = [.. history.All<CalibrationVoided>().Select(e => e.Calibration.Id)];

    public static bool Agrees(Level level, Level reference) => !Calibrations.Exceeds(Math.Abs(level.Linear - reference.Linear), Tolerance * reference.Linear);

    /// <summary>What a calibration says of another drive.</summary>
    public static Level At(OutputCalibrated calibration, double drive) => calibration.Measured with
    {
        Value = calibration.Measured.Quantity == Quantity.Sound
            ? calibration.Measured.Value + (20 * Math.Log10(drive / calibration.Drive))
            : calibration.Measured.Value * drive / calibration.Drive,
    };

    /// <summary>Oldest first, at any frequency if none is given. Sound is calibrated once for all tones.</summary>
    public List<Reading> Of(OutputKind output, double? hz) => [.. Taken(output, hz).Where(reading => !voided.Contains(reading.Envelope.Id))];

    /// <summary>An earlier reading does not come back into force then: the rig may have been changed since.</summary>
    public bool LastIsVoid(OutputKind output, double? hz) => Taken(output, hz).LastOrDefault() is { } last && voided.Contains(last.Envelope.Id);

    /// <summary>The last reading before this one that is not of the same drive.</summary>
    public Reading? Before(Reading reading) => Of(reading.Data.Output, reading.Data.FrequencyHz)
        .FindLast(other => other.Envelope.Position < reading.Envelope.Position && other.DriveId != reading.DriveId);

    /// <summary>The reading as it is to be filed, with what its drive learned.</summary>
    public OutputCalibrated Take(OutputCalibrated reading, string? confirmed, DateTimeOffset now)
    {
        var driven = DriveBehind(reading, cancelled: false, now);
        var dispute = Dispute(reading);
        if (dispute is not null && confirmed is null)
        {
            throw new RefusedException($"{reading.Measured} is over {Words.Percent(Tolerance)} from {dispute}. "
                + "Check the meter, the unit and the decimal point; if the reading is right, add --confirm REASON.");
        }
        return reading with { Monitor = driven?.Monitor, Confirmed = dispute is null ? null : confirmed };
    }

    public ShamCalibrated TakeSham(OutputCalibrated reading, DateTimeOffset now) =>
        new(reading.Drive, reading.FrequencyHz, reading.Measured, reading.Wiring, reading.Device, DriveBehind(reading, cancelled: true, now)?.Monitor);

    /// <summary>The last reading of the sham on the wiring and device of a field's calibration.</summary>
    public (TrailEvent? Envelope, ShamCalibrated Data) ShamBeside(OutputCalibrated field)
    {
        var last = history.WithEnvelopes<ShamCalibrated>()
            .LastOrDefault(sham => (sham.Data.Wiring, sham.Data.Device) == (field.Wiring, field.Device) && IsNear(sham.Data.FrequencyHz, field.FrequencyHz));
        return last.Envelope is { } e && voided.Contains(e.Id) ? default : last;
    }

    private IEnumerable<Reading> Taken(OutputKind output, double? hz) =>
        all.Where(reading => reading.Data.Output == output && (hz is null || output == OutputKind.Sound || IsNear(reading.Data.FrequencyHz, hz.Value)));

    private static bool IsNear(double hz, double other) => Math.Abs((hz / other) - 1) <= FrequencyTolerance;

    private static bool IsOf(OutputCalibrated reading, OutputTested drive) =>
        Math.Abs((reading.Drive / drive.Drive) - 1) < 1e-6 && IsNear(reading.FrequencyHz, drive.FrequencyHz);

    private static IEnumerable<Reading> InOrder(IReadOnlyList<TrailEvent> history)
    {
        var drives = new Dictionary<OutputKind, (string Id, OutputTested Data)>();
        foreach (var e in history)
        {
            var happened = e.Is<OutputTested>() || e.Is<OutputCalibrated>() ? e.Payload() : null;
            if (happened is OutputTested test) drives[test.Output] = (e.Id, test);
            if (happened is OutputCalibrated reading)
                yield return new(e, reading, drives.TryGetValue(reading.Output, out var drive) && IsOf(reading, drive.Data) ? drive.Id : null);
        }
    }

    /// <summary>Null for an output that was driven by hand.</summary>
    private OutputDriven? DriveBehind(OutputCalibrated reading, bool cancelled, DateTimeOffset now)
    {
        var (envelope, test) = history.WithEnvelopes<OutputTested>().LastOrDefault(drive => drive.Data.Output == reading.Output);
        var (name, again) = (reading.Output.Name(), "drive it again, without --measured");
        var refusedSince = history.Where(e => e.Position > (envelope?.Position ?? 0) && now - e.At <= DriveHolds).All<DriveRefused>();
        if (refusedSince.Any(refused => refused.Output == reading.Output && IsOf(reading, new(refused.Output, refused.Drive, refused.FrequencyHz, 0))))
            throw new RefusedException($"That drive of the {name} did not begin, so no reading of it counts; {again}.");
        if (envelope is null || now - envelope.At > DriveHolds) return null;

        var driven = history.Where(e => e.Position > envelope.Position).All<OutputDriven>().FirstOrDefault(ran => ran.Output == reading.Output)
            ?? throw new RefusedException($"The last drive of the {name} did not run to its end, so no reading of it counts; {again}.");
        // Taken for the field, a sham's reading would multiply every later drive.
        if (test.Cancelled is true != cancelled)
            throw new RefusedException($"The {name} last ran as {(cancelled ? "the field; leave --sham out" : "a sham; add --sham")}, or {again}.");
        if (!IsOf(reading, test))
        {
            throw new RefusedException(
                $"The {name} last ran at {test.Drive:G4} {reading.Output.DriveUnit()} and {test.FrequencyHz:0.###} Hz, not at {reading.Drive:G4} and "
                + $"{reading.FrequencyHz:0.###} Hz; give the same --drive and --hz with the reading, or {again}.");
        }
        return (driven.Wiring, driven.Device) == (reading.Wiring, reading.Device)
            ? driven
            : throw new RefusedException($"The last drive of the {name} ran on another device; {again}.");
    }

    private string? Dispute(OutputCalibrated reading)
    {
        var last = Of(reading.Output, reading.FrequencyHz).LastOrDefault()?.Data;
        (string Source, Level? Level)[] expected =
        [
            ("the last calibration", last is null ? null : At(last, reading.Drive)),
            ($"the model of rig {rig.Name}", model?.Expected(reading.Output, reading.Drive)),
        ];
        var against = expected.Where(one => one.Level is not null && !Agrees(reading.Measured, one.Level)).ToList();
        return against.Count == 0 ? null : Words.List(against.Select(one => $"{one.Source} ({one.Level} at this drive)"));
    }
}
