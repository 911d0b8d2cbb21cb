using System.Text.Json;
using Lims.Contracts.Events;

namespace Lims.Reporting.Core.Audit;

/// <summary>Compares what was stored with what is computed now. Fields that a later version adds do not count.</summary>
/// <param name="sameBlob">Judges two blobs whose hashes differ.</param>
internal sealed class Differences(Func<BlobRef, BlobRef, bool> sameBlob)
{
    /// <summary>Real numbers may differ by this share, since sines and logarithms differ in their last digit between systems.</summary>
    public const double Tolerance = 1e-6;

    /// <summary>Sentences for people, which a later version may word differently.</summary>
    private static readonly string[] Wording = ["message", "summary", "title", "note"];

    public static bool AreClose(double a, double b) =>
        a.Equals(b) || (Math.Abs(a - b) <= 1e-9 + (Tolerance * Math.Abs(a)) && !(double.IsInteger(a) && double.IsInteger(b)));

    /// <summary>The first difference, as a path with both values, or null.</summary>
    public string? First(JsonElement stored, JsonElement now, string path = "")
    {
        string Differs() => $"{(path == "" ? "it" : path.TrimStart('.'))} is {Brief(stored)} on record, but {Brief(now)} when recomputed";
        if (stored.ValueKind != now.ValueKind) return Differs();
        switch (stored.ValueKind)
        {
            case JsonValueKind.Object when stored.TryGetProperty("blob", out _):
                var (a, b) = (stored.Deserialize<BlobRef>(Contracts.Json.Options)!, now.Deserialize<BlobRef>(Contracts.Json.Options)!);
                return a == b || sameBlob(a, b) ? null : $"the blob at {path.TrimStart('.')} holds other values than are recomputed";
            case JsonValueKind.Object:
                return stored.EnumerateObject().Where(field => !Wording.Contains(field.Name))
                    .Select(field => First(field.Value, now.TryGetProperty(field.Name, out var other) ? other : default, $"{path}.{field.Name}"))
                    .FirstOrDefault(found => found is not null);
            case JsonValueKind.Array:
                return stored.GetArrayLength() != now.GetArrayLength() ? Differs()
                    : stored.EnumerateArray().Zip(now.EnumerateArray()).Select((pair, i) => First(pair.First, pair.Second, $"{path}[{i}]"))
                        .FirstOrDefault(found => found is not null);
            case JsonValueKind.Number:
                return AreClose(stored.GetDouble(), now.GetDouble()) ? null : Differs();
            default:
                return JsonElement.DeepEquals(stored, now) ? null : Differs();
        }
    }

    private static string Brief(JsonElement value) =>
        value.ValueKind == JsonValueKind.Undefined ? "absent" : value.GetRawText() is { Length: > 60 } text ? text[..60] + "…" : value.GetRawText();
}
