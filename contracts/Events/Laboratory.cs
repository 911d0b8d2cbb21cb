using Lims.Contracts.Protocols;
using Lims.Contracts.Trail;

namespace Lims.Contracts.Events;

[Event("study-registered")]
public sealed record StudyRegistered(string Study, string? Title) : IEvent
{
    public string Sentence() => $"Registered study {Study}{(Title is null ? "" : $" ({Title})")}.";
}

[Event("protocol-frozen")]
public sealed record ProtocolFrozen(FrozenProtocol Protocol, int Version) : IEvent
{
    /// <summary>True for a version that came with an import, a session or a further analysis. It is not the study's default.</summary>
    public bool? Aside { get; init; }

    public string Sentence() => $"Froze version {Version} of protocol {Protocol.Name}, hash {Words.Abridged(Protocol.Hash)}"
        + (Aside is true ? ", beside the study's default." : ".");
}

[Event("protocol-adopted")]
public sealed record ProtocolAdopted(string Name, int Version, string ProtocolHash) : IEvent
{
    public string Sentence() => $"Made version {Version} of protocol {Name} the study's default.";
}

[Event("subject-registered")]
public sealed record SubjectRegistered(string Subject, int? AgeYears, Sex? Sex) : IEvent
{
    public string Sentence() => $"Registered subject {Subject}.";
}

public enum Sex { Female, Male, Other }

[Event("consent-given")]
public sealed record ConsentGiven(string? Form) : IEvent
{
    public string Sentence() => $"Recorded the subject's consent{(Form is null ? "" : $" on form {Form}")}.";
}

[Event("consent-withdrawn")]
public sealed record ConsentWithdrawn(string? Reason) : IEvent
{
    public string Sentence() => $"The subject withdrew consent{(Reason is null ? "." : $": {Reason}")}";
}

[Event("visit-opened")]
public sealed record VisitOpened(int Visit) : IEvent
{
    public string Sentence() => $"Opened visit {Visit}.";
}

public enum Moment { Before, After }

public sealed record Impedance(string Lead, double Kilohms)
{
    /// <summary>Stands for an electrode that the amplifier could not measure.</summary>
    public const double OutOfRange = 999_999;

    internal static string InWords(double kilohms) => kilohms >= OutOfRange ? "out of range" : $"{kilohms:0.#} kΩ";
}

[Event("impedances-measured")]
public sealed record ImpedancesMeasured(int Visit, Moment When, IReadOnlyList<Impedance> Leads) : IEvent
{
    public string Sentence() =>
        $"Impedances {When.Name()} the session of visit {Visit}: {Words.List(Leads.Select(l => $"{l.Lead} {Impedance.InWords(l.Kilohms)}"))}.";
}

/// <summary>What a subject says came first, of the blocks or the trials whose order was drawn.</summary>
public enum OrderGuess { FieldFirst, ShamFirst, WeakerFirst, StrongerFirst }

[Event("interview-recorded")]
public sealed record InterviewRecorded(int Visit, bool Sensed, string? Remark) : IEvent
{
    public OrderGuess? Guess { get; init; }

    public string Sentence() => $"After visit {Visit}, the subject {(Guess is { } guess ? $"guessed {guess.Name()}, and " : "")}"
        + $"reported sensing {(Sensed ? "something" : "nothing")}{(Remark is null ? "." : $": {Remark}")}";
}

/// <summary>The fields in the room with the rig off.</summary>
[Event("ambient-measured")]
public sealed record AmbientMeasured(
    int Visit, double? MagneticMicrotesla, double? ElectricVoltsPerMetre, double? GeomagneticMicrotesla, double? InclinationDegrees) : IEvent
{
    /// <summary>The part of the geomagnetic field that lies along the applied field.</summary>
    public double? AlongFieldMicrotesla { get; init; }

    public string Sentence()
    {
        (string Name, double? Value, string Unit)[] readings =
        [
            ("magnetic", MagneticMicrotesla, " µT"), ("electric", ElectricVoltsPerMetre, " V/m"),
            ("geomagnetic", GeomagneticMicrotesla, " µT"), ("inclination", InclinationDegrees, "°"), ("along the applied field", AlongFieldMicrotesla, " µT"),
        ];
        return $"Ambient fields at visit {Visit}: {Words.List(readings.Where(r => r.Value is not null).Select(r => $"{r.Name} {r.Value:G4}{r.Unit}"))}.";
    }
}

/// <summary>A note on a visit, or at a moment of a session.</summary>
[Event("note-added")]
public sealed record NoteAdded(string Text, int? Visit = null, double? AtSeconds = null) : IEvent
{
    public string Sentence() => $"Note{(AtSeconds is { } at ? $" at {at:0.#} s" : "")}: {Text}";
}

[Event("session-admitted")]
public sealed record SessionAdmitted(string Session, int Visit, string? ImpedanceOverride) : IEvent
{
    /// <summary>The most time in a field that the session can give, whatever the order of its blocks.</summary>
    public double? ExposureSeconds { get; init; }

    /// <summary>What the closing interview can choose from.</summary>
    public IReadOnlyList<OrderGuess>? Guesses { get; init; }

    public string Sentence() => $"Admitted the subject to session {Session} in visit {Visit}"
        + (ImpedanceOverride is null ? "." : $", though impedances were missing or too high: {ImpedanceOverride}");
}

public enum SkinPreparation { None, Abraded, Punctured, Scratched }

[Event("electrodes-recorded")]
public sealed record ElectrodesRecorded(int Visit, string Material, string? Gel, bool GelHasChloride, SkinPreparation Skin) : IEvent
{
    public string Sentence() =>
        $"Electrodes at visit {Visit}: {Material}, gel {(Gel is null ? "" : Gel + " ")}{(GelHasChloride ? "with" : "without")} chloride, "
        + $"skin {(Skin == SkinPreparation.None ? "unprepared" : Skin.Name())}.";
}
