using System.Text.Json;

namespace Lims.Contracts.Trail;

/// <summary>What an event concerns; the ledger is searched by these.</summary>
public sealed record About(string? Study = null, string? Subject = null, string? Recording = null, string? Analysis = null, string? Session = null);

public sealed record EventLink(string Id, string Hash)
{
    public string Stream => Id[..Math.Max(0, Id.LastIndexOf('/'))];

    /// <summary>0 where the id is malformed.</summary>
    internal int Position => int.TryParse(Id.AsSpan(Id.LastIndexOf('/') + 1), out var position) ? position : 0;
}

/// <summary>
/// An event in its envelope, as it is stored, sent and exported. The payload stays JSON, so that the hash can be checked
/// on what was written, whatever later versions add to the payload's class.
/// </summary>
public sealed record TrailEvent(
    string Stream,
    int Position,
    string Type,
    string Time,
    string Actor,
    string Software,
    About About,
    EventLink? Cause,
    string? Previous,
    JsonElement Data,
    string? Hash)
{
    /// <summary>Over the hash, and so outside it. Reporting signs all its events.</summary>
    public Signature? Signature { get; init; }

    public string Id => $"{Stream}/{Position}";

    public string Service => Streams.OwnerOf(Stream);

    public EventLink Link => new(Id, Hash ?? "");

    public DateTimeOffset At => DateTimeOffset.Parse(Time);

    /// <summary>The SHA-256 of the canonical form of all fields but the hash and the signature, the previous event's hash among them.</summary>
    public string ComputeHash() => CanonicalJson.Hash(Json.ToElement(this with { Hash = null, Signature = null }));

    public bool Is<T>() where T : IEvent => Type == EventTypes.Of<T>();

    public T As<T>() where T : IEvent => Data.Deserialize<T>(Json.Options)!;

    /// <summary>The payload, or null where the event is of a type that a later version added.</summary>
    public IEvent? Payload() => EventTypes.ByName.TryGetValue(Type, out var type) ? (IEvent?)Data.Deserialize(type, Json.Options) : null;

    public string Sentence()
    {
        try
        {
            return Payload()?.Sentence() ?? $"An event of type {Type}, which this version does not know.";
        }
        catch (Exception damaged) when (damaged is JsonException or NullReferenceException or ArgumentException or InvalidOperationException)
        {
            return $"An event of type {Type} whose payload cannot be read.";
        }
    }
}

/// <summary>The message on the broker: consecutive events of one stream, all of them already stored.</summary>
public sealed record EventsCommitted(IReadOnlyList<TrailEvent> Events)
{
    /// <summary>Where an event is too large for the broker, the message has none, and this is the hash under which it waits in the blob store.</summary>
    public string? Parcel { get; init; }
}

public static class TrailEvents
{
    public static IEnumerable<T> All<T>(this IEnumerable<TrailEvent> events) where T : IEvent
    {
        var name = EventTypes.NameOf(typeof(T));
        return events.Where(e => e.Type == name).Select(e => e.As<T>());
    }

    public static IEnumerable<(TrailEvent Envelope, T Data)> WithEnvelopes<T>(this IEnumerable<TrailEvent> events) where T : IEvent =>
        events.Where(e => e.Is<T>()).Select(e => (e, e.As<T>()));

    /// <summary>A recording's stream as one record: sealed once, with the signals of its latest reading.</summary>
    public static Events.RecordingSealed? AsLastRead(this IEnumerable<TrailEvent> recording) => recording.Latest<Events.RecordingReread>() is { } again
        ? recording.Latest<Events.RecordingSealed>() is { } first
            ? first with { Reading = again.Reading, Signals = again.Signals, Seconds = again.Signals.Seconds, Warnings = again.Warnings }
            : null
        : recording.Latest<Events.RecordingSealed>();

    /// <summary>Whether an event asks for a result, and not for the trials of a blind review.</summary>
    internal static bool AsksForResult(this TrailEvent e) =>
        e.Is<Events.AnalysisRequested>() && !(e.Data.TryGetProperty("plan", out var plan) && plan.TryGetProperty("forReview", out _));

    public static T? Latest<T>(this IEnumerable<TrailEvent> events) where T : class, IEvent => events.LastOrDefault(e => e.Is<T>())?.As<T>();
}
