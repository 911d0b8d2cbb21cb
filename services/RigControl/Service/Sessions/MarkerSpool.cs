using Lims.Contracts;
using Lims.Contracts.Events;

namespace Lims.RigControl.Service.Sessions;

/// <summary>The amplifier's own markers. They could tell field from sham, so they stay out of the journal, which goes to the trail at once.</summary>
internal sealed class MarkerSpool(string path)
{
    private const int Most = 30_000, LongestLabel = 80;

    private int count;

    /// <summary>Returns a warning at the first marker past the limit.</summary>
    public Warning? Add(Marker marker)
    {
        var label = Words.Printable(marker.Label).Trim();
        if (label == "" || !(marker.Time is >= 0 and < 1e9)) return null;
        if (++count <= Most) File.AppendAllText(path, Json.Write(marker with { Label = label[..Math.Min(label.Length, LongestLabel)] }) + "\n");
        return count == Most + 1 ? new(WarningKind.MarkersLost, $"The amplifier sent more than the limit of {Most:N0} markers; no more are kept.") : null;
    }

    /// <summary>A crash can leave half a line at the end.</summary>
    public List<Marker> Read() => File.Exists(path) ? [.. File.ReadAllText(path).Split('\n').SkipLast(1).Select(Json.Read<Marker>)] : [];
}
