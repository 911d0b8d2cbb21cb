using Lims.Contracts;
using Lims.Contracts.Events;
using Lims.Contracts.Protocols;
using Lims.Signals;

namespace Lims.Acquisition.Core.Formats.Markers;

/// <summary>Joins a table's markers with those of the file, and says where they disagree.</summary>
internal static class MarkerSources
{
    /// <summary>A marker of the table that lies this near one of the file is taken for its correction.</summary>
    private const double NearSeconds = 1;

    /// <summary>A table often repeats the file's own markers, with fewer digits.</summary>
    public static List<Marker> Added(List<Marker> own, IReadOnlyList<Marker> table, double rateHz) => [.. own, .. Lacking(table, own, 1 / rateHz)];

    /// <summary>For a label that both have, the table holds, unless it only adds a few.</summary>
    public static List<Marker> Corrected(List<Marker> own, IReadOnlyList<Marker> table, double rateHz, List<Warning> warnings)
    {
        var (ofFile, ousted) = (own.ToLookup(Label), new HashSet<Marker>());
        foreach (var told in table.GroupBy(Label).Where(same => ofFile.Contains(same.Key)))
        {
            var (known, name) = (ofFile[told.Key].ToList(), Words.Quote(told.First().Label));
            var (news, unlisted) = (Lacking(told, known, 1 / rateHz), Lacking(known, told, 1 / rateHz));
            if (news.Count + unlisted.Count == 0) continue;
            var onlyAdds = unlisted.Count == 0 || (2 * news.Count < known.Count && Lacking(told, known, NearSeconds).Count == told.Count());
            if (!onlyAdds) ousted.UnionWith(unlisted);
            warnings.Add(new(WarningKind.MarkerConflict, onlyAdds
                ? $"The events table adds {Words.Count(news.Count, "marker")} {name} to the file's {known.Count}."
                : $"The events table and the file disagree on the markers {name}; the table's {told.Count()} are used, "
                    + $"and {unlisted.Count} of the file's are left out, the first at {unlisted[0].Time:0.###} s."));
        }
        return Added(own.FindAll(marker => !ousted.Contains(marker)), table, rateHz);
    }

    public static IEnumerable<Warning> Outside(List<Marker> markers, double seconds)
    {
        var outside = markers.FindAll(marker => marker.Time < -Sampling.Slack || marker.Time > seconds + Sampling.Slack);
        if (outside.Count == 0) yield break;
        var count = outside.Count == markers.Count ? "Every marker lies" : $"{outside.Count:N0} of {markers.Count:N0} markers lie";
        yield return new(
            WarningKind.MarkersOutside,
            $"{count} outside the samples, which end at {seconds:0.###} s; the first is {Words.Quote(outside[0].Label)} at {outside[0].Time:0.###} s.");
    }

    private static string Label(Marker marker) => MarkerLabel.Bare(marker.Label).ToUpperInvariant();

    /// <summary>Those that have no marker of their label so near among the others.</summary>
    private static List<Marker> Lacking(IEnumerable<Marker> some, IEnumerable<Marker> others, double seconds)
    {
        var times = others.GroupBy(marker => MarkerLabel.Bare(marker.Label), marker => marker.Time)
            .ToDictionary(same => same.Key, same => same.Order().ToList());
        bool IsAmong(Marker marker)
        {
            var theirs = times.GetValueOrDefault(MarkerLabel.Bare(marker.Label), []);
            var next = theirs.BinarySearch(marker.Time) is var found && found < 0 ? ~found : found;
            return theirs.Skip(next - 1).Take(2).Any(time => Math.Abs(time - marker.Time) <= seconds);
        }
        return [.. some.Where(marker => !IsAmong(marker))];
    }
}
