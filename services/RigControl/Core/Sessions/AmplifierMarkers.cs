using Lims.Contracts.Events;

namespace Lims.RigControl.Core.Sessions;

/// <summary>Where the amplifier's own markers go, so that they neither start a trial nor lift a blind.</summary>
internal static class AmplifierMarkers
{
    private const string Prefix = "amplifier/";

    public static IEnumerable<Marker> InRecording(SessionDesign design, IEnumerable<Marker> sent) =>
        design.Blocks.Count == 0 ? sent
        : design.Settings.Visits > 1 ? []
        : sent.Select(marker => marker with { Label = Prefix + marker.Label });

    /// <summary>Comments are left out, since someone may have typed a name, and the trail cannot forget.</summary>
    public static List<Marker>? InReveal(SessionDesign design, IReadOnlyList<Marker> sent) => design.Settings.Visits > 1 && sent.Count > 0
        ? [.. sent.Where(marker => !marker.Label.StartsWith("Comment/", StringComparison.Ordinal))]
        : null;
}
