using Lims.Contracts.Trail;

namespace Lims.Contracts.Events;

public enum EquipmentKind { Meter, Generator, Amplifier, Other }

/// <summary>A device of a rig. A later event of the same name renews its certificate, or retires it.</summary>
/// <param name="Due">The last day on which its certificate holds.</param>
[Event("equipment-registered")]
public sealed record EquipmentRegistered(string Name, EquipmentKind Kind, string? Model, string? Serial, string? Certificate, DateOnly? Due, bool Retired)
    : IEvent
{
    public string Sentence()
    {
        string?[] facts =
        [
            Kind.Name(), Model, Serial is null ? null : $"serial number {Serial}", Certificate is null ? null : $"certificate {Certificate}",
            Due is { } day ? $"due {day:yyyy-MM-dd}" : null,
        ];
        return $"{(Retired ? "Retired" : "Registered")} {Name} ({string.Join(", ", facts.OfType<string>())}).";
    }

    internal static List<EquipmentRegistered> InForce(IEnumerable<TrailEvent> rig) =>
        [.. rig.All<EquipmentRegistered>().GroupBy(device => device.Name).Select(versions => versions.Last())];
}

/// <param name="Equipment">Null for the rig as a whole.</param>
[Event("maintenance-recorded")]
public sealed record MaintenanceRecorded(string What, string? Equipment, DateOnly? NextDue) : IEvent
{
    public string Sentence() => $"Maintenance of {Equipment ?? "the rig"}{(NextDue is { } day ? $", due again on {day:yyyy-MM-dd}" : "")}: {What}";
}

/// <summary>A calibration was found to be wrong. No session uses it again.</summary>
[Event("calibration-voided")]
public sealed record CalibrationVoided(EventLink Calibration, string Reason) : IEvent
{
    public string Sentence() => $"Voided calibration {Calibration.Position}: {Reason}";
}

/// <summary>Is added to each session that had used a calibration which was then voided.</summary>
[Event("calibration-doubted")]
public sealed record CalibrationDoubted(EventLink Voided, string Reason) : IEvent
{
    public string Sentence() => $"A calibration that the session used was voided afterwards, so its dose is in doubt: {Reason}";
}
