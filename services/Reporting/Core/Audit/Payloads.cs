using System.Text.Json;
using Lims.Contracts.Events;
using Lims.Contracts.Trail;

namespace Lims.Reporting.Core.Audit;

/// <summary>Payloads are searched as JSON, so that an altered one, or one of a later version, is checked all the same.</summary>
internal static class Payloads
{
    /// <summary>The events that this one vouches for: its cause, and every link in its payload.</summary>
    public static List<EventLink> LinksOf(TrailEvent e)
    {
        List<EventLink> links = e.Cause is null ? [] : [e.Cause];
        ForEachObject(e.Data, found =>
        {
            if (Text(found, "id") is { } id && Text(found, "hash") is { } hash) links.Add(new(id, hash));
        });
        return links;
    }

    public static List<BlobRef> BlobsIn(TrailEvent e)
    {
        var blobs = new List<BlobRef>();
        ForEachObject(e.Data, found =>
        {
            if (Text(found, "blob") is { } hash && found.TryGetProperty("bytes", out var bytes) && bytes.ValueKind == JsonValueKind.Number)
                blobs.Add(new(hash, (long)bytes.GetDouble()));
        });
        return blobs;
    }

    /// <summary>The recording that a checkpoint's entry is about, if any.</summary>
    public static string? RecordingEntered(TrailEvent entry) =>
        entry.Data.ValueKind == JsonValueKind.Object && entry.Data.TryGetProperty("of", out var about) ? Text(about, "recording") : null;

    private static void ForEachObject(JsonElement value, Action<JsonElement> visit)
    {
        if (value.ValueKind == JsonValueKind.Array)
        {
            foreach (var item in value.EnumerateArray()) ForEachObject(item, visit);
        }
        else if (value.ValueKind == JsonValueKind.Object)
        {
            visit(value);
            foreach (var property in value.EnumerateObject()) ForEachObject(property.Value, visit);
        }
    }

    private static string? Text(JsonElement value, string name) =>
        value.ValueKind == JsonValueKind.Object && value.TryGetProperty(name, out var text) && text.ValueKind == JsonValueKind.String ? text.GetString() : null;
}
