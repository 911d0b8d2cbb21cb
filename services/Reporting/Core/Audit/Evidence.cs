using System.Text.Json;
using Lims.Contracts.Events;
using Lims.Contracts.Trail;
using Lims.Reporting.Core.Results;
using Lims.Signals;

namespace Lims.Reporting.Core.Audit;

internal sealed record Flaw(string Where, string What);

/// <summary>The trail of one recording or of a whole study, as it was found: each stream's events in their stored order.</summary>
/// <param name="Scope">A study, or a study's recording or session.</param>
internal sealed record Evidence(About Scope, IReadOnlyDictionary<string, IReadOnlyList<TrailEvent>> Streams, Func<string, IBlobs> BlobsOf)
{
    public IEnumerable<TrailEvent> Events => Streams.Values.SelectMany(stream => stream);

    public IEnumerable<AnalysisHistory> Analyses() => AnalysisHistory.AllIn([.. Events]);

    /// <summary>The events that this one vouches for: its cause, and every link in its payload. A checkpoint's entry counts only within the scope.</summary>
    public IEnumerable<EventLink> LinksOf(TrailEvent e)
    {
        if (e.Is<StudyCheckpointed>() && !IsInScope(e.Data)) return [];
        var inPayload = Objects(e.Data).Where(o => Text(o, "id") is not null && Text(o, "hash") is not null)
            .Select(o => new EventLink(Text(o, "id")!, Text(o, "hash")!));
        return e.Cause is null ? inPayload : inPayload.Prepend(e.Cause);
    }

    public static IEnumerable<BlobRef> BlobsIn(TrailEvent e) => Objects(e.Data)
        .Where(o => Text(o, "blob") is not null && o.TryGetProperty("bytes", out var bytes) && bytes.ValueKind == JsonValueKind.Number)
        .Select(o => new BlobRef(Text(o, "blob")!, (long)o.GetProperty("bytes").GetDouble()));

    /// <summary>Whether the trail says, with its cause, that this recording's signals were erased.</summary>
    public bool IsErased(string recording) => Streams.GetValueOrDefault(Contracts.Trail.Streams.Recording(recording), []).Any(e =>
        e.Is<SignalsErased>() && Streams.GetValueOrDefault(e.Cause?.Stream ?? "", []).Any(cause => cause.Link == e.Cause && cause.Is<ConsentWithdrawn>()));

    private bool IsInScope(JsonElement entry)
    {
        if (Scope is { Recording: null, Session: null }) return true;
        var (head, of) = (Objects(entry).FirstOrDefault(o => Text(o, "id") is not null), Objects(entry).FirstOrDefault(o => Text(o, "study") is not null));
        return (Scope.Recording is not null && Text(of, "recording") == Scope.Recording)
            || Streams.ContainsKey(new EventLink(Text(head, "id") ?? "", "").Stream);
    }

    // Payloads are searched as JSON, so that an altered one, or one of a later version, is checked all the same.
    private static IEnumerable<JsonElement> Objects(JsonElement value) => value.ValueKind switch
    {
        JsonValueKind.Object => value.EnumerateObject().SelectMany(property => Objects(property.Value)).Prepend(value),
        JsonValueKind.Array => value.EnumerateArray().SelectMany(Objects),
        _ => [],
    };

    private static string? Text(JsonElement value, string name) =>
        value.ValueKind == JsonValueKind.Object && value.TryGetProperty(name, out var text) && text.ValueKind == JsonValueKind.String ? text.GetString() : null;
}
