using System.Text.RegularExpressions;
using Lims.Contracts;
using Lims.Contracts.Events;
using Lims.Signals;

namespace Lims.Acquisition.Core.Formats.Markers;

/// <summary>The markers by which other programs say that time breaks, or that a stretch is bad. No trial may span either.</summary>
internal static partial class BreakMarkers
{
    public static List<Gap> WithGaps(IReadOnlyList<Gap> known, IEnumerable<Marker> markers, double seconds, List<Warning> warnings)
    {
        var marked = markers.Select(marker => (marker.Label, Gap: GapOf(marker)))
            .Where(one => one.Gap is { } gap && gap.Time + gap.Duration > 0 && gap.Time < seconds)
            .ToList();
        var places = known.Select(gap => Math.Round(gap.Time, 6)).ToHashSet();
        var news = marked.FindAll(one => !known.Contains(one.Gap) && (one.Gap!.Duration > 0 || !places.Contains(Math.Round(one.Gap.Time, 6))));
        if (news.Count == 0) return [.. known];

        var added = news.Select(one => one.Gap!).Distinct().ToList();
        var labels = Words.List(news.Select(one => Words.Quote(one.Label)).Distinct(), most: 4);
        warnings.Add(new(WarningKind.Breaks,
            $"By its markers {labels}, the file is broken or bad at {Words.Count(added.Count, "place")}; no trial spans one."));
        return [.. known.Concat(added).OrderBy(gap => gap.Time)];
    }

    // The length of a boundary is that of the data which were cut out there.
    private static Gap? GapOf(Marker marker) => MarkerLabel.Bare(marker.Label) switch
    {
        var label when Boundary().IsMatch(label) => new(marker.Time, 0, Filled: true),
        var label when Bad().IsMatch(label) || (label.Equals("bad", StringComparison.OrdinalIgnoreCase) && marker.Duration > 0) =>
            new(marker.Time, marker.Duration ?? 0, Filled: true),
        _ => null,
    };

    [GeneratedRegex(@"^(((bad|edge)[ _])?boundary$|(?-i:EDGE)$|new segment(/|$)|dc correction(/|$)|recording (paused|resumed)$)", RegexOptions.IgnoreCase)]
    private static partial Regex Boundary();

    // A word that a subject was shown, such as "bad" or "badger", is no such mark.
    [GeneratedRegex(@"^((?-i:BAD)\b|bad_|bad (interval|segment)\b)", RegexOptions.IgnoreCase)]
    private static partial Regex Bad();
}
