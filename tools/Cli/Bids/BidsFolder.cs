using Lims.Acquisition.Core.Tables;
using Lims.Contracts;
using Lims.Contracts.Events;

namespace Lims.Cli.Bids;

internal sealed record BidsRecording(string Path, SubjectRegistered Subject, int? Visit, string? Condition, string? Events);

/// <summary>Finds the EEG recordings of a BIDS dataset, with what its tables say about each.</summary>
internal static class BidsFolder
{
    public static List<BidsRecording> Read(string root)
    {
        if (!File.Exists(Path.Combine(root, "dataset_description.json")))
            throw new RefusedException($"{root} is a folder, but no BIDS dataset: it has no dataset_description.json.");
        var people = Participants(Path.Combine(root, "participants.tsv"));
        var found = new List<BidsRecording>();
        foreach (var folder in Directory.GetDirectories(root, "sub-*").Order(StringComparer.Ordinal))
        {
            var label = Path.GetFileName(folder)["sub-".Length..];
            var sessions = Directory.GetDirectories(folder, "ses-*").Order(StringComparer.Ordinal).ToList();
            var numbered = sessions.TrueForAll(session => int.TryParse(Path.GetFileName(session)[4..], out var number) && number is >= 1 and <= 1000);
            foreach (var (index, session) in sessions.DefaultIfEmpty(folder).Index().Where(session => Directory.Exists(Path.Combine(session.Item, "eeg"))))
            {
                int? visit = sessions.Count == 0 ? null : numbered ? int.Parse(Path.GetFileName(session)[4..]) : index + 1;
                var conditions = Directory.GetFiles(session, "*_scans.tsv").SelectMany(scans => Pairs(scans, "filename", "condition"))
                    .ToLookup(pair => Path.GetFileName(pair.Key), pair => pair.Value);
                found.AddRange(Directory.GetFiles(Path.Combine(session, "eeg"), "*_eeg.*")
                    .Where(file => Path.GetExtension(file) is ".edf" or ".bdf" or ".vhdr" or ".set").Order(StringComparer.Ordinal)
                    .Select(file => new BidsRecording(file, people.GetValueOrDefault(label) ?? new(label, null, null), visit,
                        conditions[Path.GetFileName(file)].FirstOrDefault(), Events(root, file))));
            }
        }
        return found.Count > 0 ? found : throw new RefusedException($"The BIDS dataset {root} has no EEG recording.");
    }

    // A table higher up holds for every recording whose name has all of its entities; the nearest one counts.
    private static string? Events(string root, string recording)
    {
        var entities = Path.GetFileNameWithoutExtension(recording).Split('_');
        for (var folder = Directory.GetParent(recording); folder is not null
            && folder.FullName.Length >= Path.TrimEndingDirectorySeparator(Path.GetFullPath(root)).Length; folder = folder.Parent)
        {
            if (folder.GetFiles("*events.tsv").Where(table => table.Name.Split('_')[..^1].All(entities.Contains))
                .MaxBy(table => table.Name.Length) is { } nearest) return nearest.FullName;
        }
        return null;
    }

    /// <summary>By BIDS label. A dataset that Lims wrote also has each subject's own id.</summary>
    private static Dictionary<string, SubjectRegistered> Participants(string path)
    {
        if (!File.Exists(path)) return [];
        var (subjects, ids) = (Commands.Common.Naming(path, () => SubjectList.Read(path)).Subjects,
            Pairs(path, "participantid", "participantid").Select(pair => pair.Key).Distinct());
        static string Bare(string id) => id.StartsWith("sub-", StringComparison.Ordinal) ? id[4..] : id;
        return ids.Zip(subjects)
            .ToDictionary(pair => Bare(pair.First), pair => pair.Second.Subject == pair.First ? pair.Second with { Subject = Bare(pair.First) } : pair.Second);
    }

    private static IEnumerable<KeyValuePair<string, string>> Pairs(string path, string key, string value)
    {
        var table = Table.Open(path, row => row.Cells.Any(cell => Table.Key(cell) == key));
        return table.Rows.Select(row => (Key: Columns.Text(row[table.Column(key)]), Value: Columns.Text(row[table.Column(value)])))
            .Where(pair => pair is (not null, not null)).Select(pair => KeyValuePair.Create(pair.Key!, pair.Value!));
    }
}
