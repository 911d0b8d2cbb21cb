using System.Globalization;

namespace Lims.Acquisition.Core.Formats.Bids;

/// <summary>Turns the sessions of a BIDS dataset into visits. One label is one visit throughout, whichever sessions a subject has.</summary>
internal static class BidsVisits
{
    private static readonly string[] FirstLabels = ["ses-baseline", "ses-pre", "ses-before"];

    /// <summary>By folder name. Labels that are not all numbers go by their earliest times, or else by name, with a baseline first.</summary>
    public static Dictionary<string, int> Number(IEnumerable<string> subjectFolders)
    {
        var sessions = subjectFolders.SelectMany(folder => Directory.GetDirectories(folder, "ses-*")).GroupBy(folder => Path.GetFileName(folder)).ToList();
        if (sessions.TrueForAll(session => NumberOf(session.Key) is >= 1 and <= 1000)) return sessions.ToDictionary(s => s.Key, s => NumberOf(s.Key)!.Value);
        var times = sessions.ToDictionary(session => session.Key, session => session.SelectMany(Times).Min());
        return times.Keys
            .OrderBy(label => times.ContainsValue(null) ? null : times[label])
            .ThenBy(label => !FirstLabels.Contains(label, StringComparer.OrdinalIgnoreCase)).ThenBy(NumberOf).ThenBy(label => label, StringComparer.Ordinal)
            .Index().ToDictionary(label => label.Item, label => label.Index + 1);
    }

    private static int? NumberOf(string label) => int.TryParse(label["ses-".Length..], out var number) ? number : null;

    private static IEnumerable<DateTimeOffset?> Times(string session) =>
        Directory.GetFiles(session, "*_scans.tsv").SelectMany(scans => BidsFolder.Pairs(scans, "filename", "acqtime")).Select(scan =>
            DateTimeOffset.TryParse(scan.Value, CultureInfo.InvariantCulture, DateTimeStyles.AssumeUniversal, out var time) ? time : (DateTimeOffset?)null);
}
