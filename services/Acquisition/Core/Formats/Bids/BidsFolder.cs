using System.Text.Json;
using System.Text.Json.Nodes;
using Lims.Acquisition.Core.Tables;
using Lims.Contracts;
using Lims.Contracts.Events;

namespace Lims.Acquisition.Core.Formats.Bids;

internal sealed record BidsRecording(string Path, SubjectRegistered Subject, int? Visit, string? Condition, string? Events);

/// <summary>Finds the EEG recordings of a BIDS dataset, with what its tables say about each.</summary>
internal static class BidsFolder
{
    public static List<BidsRecording> Read(string root)
    {
        if (!File.Exists(Path.Combine(root, "dataset_description.json")))
            throw new RefusedException(OtherFormats.AdviceOnFolder(root) ?? $"{root} is a folder, but no BIDS dataset: it has no dataset_description.json.");
        var people = Participants(Path.Combine(root, "participants.tsv"));
        var subjects = Directory.GetDirectories(root, "sub-*").Order(StringComparer.Ordinal).ToList();
        var visits = BidsVisits.Number(subjects);
        var found = new List<BidsRecording>();
        foreach (var folder in subjects)
        {
            var label = Path.GetFileName(folder)["sub-".Length..];
            var subject = people.GetValueOrDefault(label) ?? new(label, null, null);
            foreach (var session in Directory.GetDirectories(folder, "ses-*").Order(StringComparer.Ordinal).DefaultIfEmpty(folder))
            {
                var conditions = Directory.GetFiles(session, "*_scans.tsv").SelectMany(scans => Pairs(scans, "filename", "condition"))
                    .ToLookup(pair => Path.GetFileName(pair.Key), pair => pair.Value);
                int? visit = session == folder ? null : visits[Path.GetFileName(session)];
                found.AddRange(RecordingsIn(session).Select(file =>
                    new BidsRecording(file, subject, visit, conditions[Path.GetFileName(file)].FirstOrDefault(),
                        Inherited(root, file, "events.tsv").FirstOrDefault())));
            }
        }
        return found.Count > 0 ? found : throw new RefusedException($"The BIDS dataset {root} has no EEG recording.");
    }

    /// <summary>The channels that a recording's <c>channels.tsv</c> marks as bad, each with its reason. A file outside a dataset has none.</summary>
    public static Dictionary<string, string> BadChannels(string recording)
    {
        if (SideFile(recording, "channels.tsv") is not { } table) return [];
        var bad = Refusals.Naming(table, () => Pairs(table, "name", "status").ToList())
            .Where(channel => channel.Value.Equals("bad", StringComparison.OrdinalIgnoreCase));
        return bad.DistinctBy(channel => channel.Key).ToDictionary(channel => channel.Key, _ => "The dataset's channels.tsv marks it as bad.");
    }

    /// <summary>Adds the units and the mains frequency that a recording's side files give.</summary>
    public static Reading WithSideFiles(Reading told, string recording)
    {
        var units = SideFile(recording, "channels.tsv") is { } table ? Refusals.Naming(table, () => Pairs(table, "name", "units").ToList()) : [];
        return told with
        {
            Units = units.Count == 0 ? null : units.DistinctBy(channel => channel.Key).ToDictionary(),
            MainsHz = SideFiles(recording, "eeg.json").Select(MainsHz).FirstOrDefault(hz => hz is not null),
        };
    }

    /// <summary>Two columns of a table, from the rows that have both.</summary>
    public static IEnumerable<KeyValuePair<string, string>> Pairs(string path, string key, params string[] values)
    {
        var table = Table.Open(path, row => row.Cells.Any(cell => Table.Key(cell) == key));
        return table.Rows.Select(row => (Key: Columns.Text(row[table.Column(key)]), Value: Columns.Text(row[table.Column(values)])))
            .Where(pair => pair is (not null, not null)).Select(pair => KeyValuePair.Create(pair.Key!, pair.Value!));
    }

    private static double? MainsHz(string path)
    {
        try
        {
            var stated = (JsonNode.Parse(TextFile.Read(path)) as JsonObject)?["PowerLineFrequency"];
            return HeaderText.Number(stated?.ToString() ?? "") is > 0 and < 1000 and var hz ? hz : null;
        }
        catch (Exception damaged) when (damaged is JsonException or ArgumentException)
        {
            throw new RefusedException($"{path} is not valid JSON: {damaged.Message}");
        }
    }

    private static string? SideFile(string recording, string ending) => SideFiles(recording, ending).FirstOrDefault();

    /// <summary>None for a file outside a dataset.</summary>
    private static IEnumerable<string> SideFiles(string recording, string ending)
    {
        var root = Directory.GetParent(Path.GetFullPath(recording));
        while (root is not null && !File.Exists(Path.Combine(root.FullName, "dataset_description.json"))) root = root.Parent;
        return root is null || !Path.GetFileName(recording).StartsWith("sub-", StringComparison.Ordinal) ? [] : Inherited(root.FullName, recording, ending);
    }

    private static IEnumerable<string> RecordingsIn(string session) => Directory.GetDirectories(session, "eeg")
        .SelectMany(folder => Directory.GetFiles(folder, "*_eeg.*")).Where(file => Path.GetExtension(file) is ".edf" or ".bdf" or ".vhdr" or ".set")
        .Order(StringComparer.Ordinal);

    // A file higher up holds for every recording whose name has all of its entities. The nearest comes first.
    private static IEnumerable<string> Inherited(string root, string recording, string ending)
    {
        var (entities, top) = (Path.GetFileNameWithoutExtension(recording).Split('_'), Path.TrimEndingDirectorySeparator(Path.GetFullPath(root)));
        for (var folder = Directory.GetParent(recording); folder?.FullName.Length >= top.Length; folder = folder.Parent)
        {
            var fitting = folder.GetFiles($"*{ending}")
                .Where(file => file.Name.Split('_') is [.. var own, var last] && last == ending && own.All(entities.Contains));
            if (fitting.MaxBy(file => file.Name.Length) is { } nearest) yield return nearest.FullName;
        }
    }

    /// <summary>By BIDS label. A dataset that Lims wrote also has each subject's own id.</summary>
    private static Dictionary<string, SubjectRegistered> Participants(string path)
    {
        if (!File.Exists(path)) return [];
        static string Bare(string id) => id.StartsWith("sub-", StringComparison.Ordinal) ? id[4..] : id;
        var subjects = Refusals.Naming(path, () => SubjectList.Read(path)).Subjects.ToDictionary(one => one.Subject, StringComparer.OrdinalIgnoreCase);
        return Pairs(path, "participantid", SubjectList.Ids).DistinctBy(row => row.Key)
            .ToDictionary(row => Bare(row.Key), row => subjects[row.Value] with { Subject = row.Value == row.Key ? Bare(row.Key) : row.Value });
    }
}
