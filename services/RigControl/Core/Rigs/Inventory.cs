using Lims.Contracts;
using Lims.Contracts.Events;
using Lims.Contracts.Trail;
using Lims.Signals;

namespace Lims.RigControl.Core.Rigs;

/// <summary>What someone tells of a device. What is null or empty stays as it was.</summary>
internal sealed record DeviceTold(string Name, EquipmentKind? Kind, string Model, string Serial, string Certificate, string Due, bool? Retired);

/// <summary>A rig's devices and meters, and the decisions about them.</summary>
internal sealed class Inventory(IReadOnlyList<TrailEvent> history, DateTimeOffset now)
{
    /// <summary>A date further off is taken for a slip in the year, which would switch its check off.</summary>
    private const int MostYearsAhead = 10;

    private readonly List<EquipmentRegistered> devices = EquipmentRegistered.InForce(history);
    private readonly DateOnly today = DateOnly.FromDateTime(now.UtcDateTime);

    /// <summary>Why nobody may sit in the rig. A meter is not in it then.</summary>
    public IEnumerable<string> Obstacles => devices.Where(device => device is { Kind: not EquipmentKind.Meter, Retired: false } && device.Due < today)
        .Select(device => $"{Overdue(device)}; renew it or retire it with `lims equipment add`.");

    public IEnumerable<IEvent> Register(DeviceTold told)
    {
        var name = Names.Check(told.Name, "A device's name");
        if (name.All(char.IsAsciiDigit)) throw new RefusedException("A device's name needs a letter, since numbers name calibrations.");
        var known = Find(name);
        var device = new EquipmentRegistered(
            known?.Name ?? name,
            told.Kind ?? known?.Kind ?? throw new RefusedException("Give the device's kind: meter, generator, amplifier or other."),
            Names.Optional(told.Model, "The model") ?? known?.Model,
            Names.Optional(told.Serial, "The serial number") ?? known?.Serial,
            Names.Optional(told.Certificate, "The certificate") ?? known?.Certificate,
            Date(told.Due) ?? known?.Due,
            told.Retired ?? known?.Retired ?? false);
        if (known is not null && (known.Kind != device.Kind || (known.Serial ?? device.Serial) != device.Serial))
            throw new RefusedException($"{known.Name} is on record with another kind or serial number; retire it, and give this device a name of its own.");
        return device == known ? [] : [device];
    }

    public IEnumerable<IEvent> Maintain(string what, string equipment, string nextDue)
    {
        var done = Names.Text(what, "What was done") ?? throw new RefusedException("Say what was done.");
        return [new MaintenanceRecorded(done, string.IsNullOrWhiteSpace(equipment) ? null : Named(equipment).Name, Date(nextDue))];
    }

    /// <summary>The name of a meter that may be read; null where none was named.</summary>
    public string? Meter(string name) => string.IsNullOrWhiteSpace(name) ? null : Named(name) switch
    {
        { Kind: not EquipmentKind.Meter } other => throw new RefusedException($"{other.Name} is not a meter."),
        { Retired: true } retired => throw new RefusedException($"{retired.Name} is retired; use another meter."),
        var meter when meter.Due < today => throw new RefusedException($"{Overdue(meter)}, so its readings cannot set a dose; use another meter."),
        var meter => meter.Name,
    };

    public IEnumerable<IEvent> Void(int number, string reason)
    {
        var calibration = history.FirstOrDefault(e => e.Position == number && (e.Is<OutputCalibrated>() || e.Is<ShamCalibrated>()))
            ?? throw new NotOnRecordException($"The rig has no calibration {number}; `lims equipment list` shows their numbers.");
        var why = Names.Text(reason, "The reason") ?? throw new RefusedException("Voiding a calibration needs a reason.");
        return history.All<CalibrationVoided>().Any(voided => voided.Calibration == calibration.Link) ? [] : [new CalibrationVoided(calibration.Link, why)];
    }

    private static string Overdue(EquipmentRegistered device) => $"The certificate of {device.Name} ran out on {device.Due:yyyy-MM-dd}";

    private DateOnly? Date(string text)
    {
        if (string.IsNullOrWhiteSpace(text)) return null;
        if (!DateOnly.TryParseExact(text.Trim(), "yyyy-MM-dd", out var day))
            throw new RefusedException($"Give a date as year, month and day, such as {today:yyyy-MM-dd}, not {Words.Quote(text)}.");
        return day <= today.AddYears(MostYearsAhead) ? day : throw new RefusedException($"{day:yyyy-MM-dd} is over {MostYearsAhead} years ahead.");
    }

    private EquipmentRegistered? Find(string name) => devices.Find(device => Streams.Fold(device.Name) == Streams.Fold(name));

    private EquipmentRegistered Named(string name) => Find(name)
        ?? throw new NotOnRecordException($"The rig has no device {Words.Quote(name)}; it has {Words.List(devices.Select(device => device.Name))}.");
}
