using System.Reflection;
using System.Text.Json;
using System.Text.Json.Nodes;

namespace Lims.Contracts.Trail;

/// <summary>Who writes events, about what, and because of which earlier event.</summary>
internal sealed record Origin(string Actor, About About, EventLink? Cause = null);

internal static class Chain
{
    public static string Software { get; } =
        "lims/" + typeof(Chain).Assembly.GetCustomAttribute<AssemblyInformationalVersionAttribute>()!.InformationalVersion;

    /// <summary>Wraps events in envelopes that continue a stream from its last event, or start it.</summary>
    public static List<TrailEvent> Extend(string stream, TrailEvent? last, Origin origin, DateTimeOffset now, IEnumerable<IEvent> events)
    {
        var time = now.UtcDateTime.ToString("yyyy-MM-dd'T'HH:mm:ss.ffffff'Z'");
        var chained = new List<TrailEvent>();
        foreach (var payload in events)
        {
            var next = new TrailEvent(
                stream, (last?.Position ?? 0) + 1, EventTypes.NameOf(payload.GetType()), time, origin.Actor, Software,
                origin.About, origin.Cause, last?.Hash, Storable(payload), Hash: null);
            chained.Add(last = next with { Hash = next.ComputeHash() });
        }
        return chained;
    }

    // PostgreSQL cannot hold a NUL in jsonb, so it is replaced before the hash is taken.
    private static JsonElement Storable(IEvent payload)
    {
        var data = Json.ToElement(payload);
        return data.GetRawText().Contains(@"\u0000", StringComparison.Ordinal) ? Json.ToElement(WithoutNul(JsonObject.Create(data))!) : data;
    }

    private static JsonNode? WithoutNul(JsonNode? node) => node switch
    {
        JsonObject map => new JsonObject(map.Select(p => KeyValuePair.Create(p.Key.Replace('\0', '\uFFFD'), WithoutNul(p.Value)))),
        JsonArray list => new JsonArray([.. list.Select(WithoutNul)]),
        JsonValue value when value.GetValueKind() == JsonValueKind.String => value.GetValue<string>().Replace('\0', '\uFFFD'),
        _ => node?.DeepClone(),
    };
}
