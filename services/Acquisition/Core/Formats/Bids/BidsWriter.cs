using System.Text.Json.Nodes;
using Lims.Acquisition.Core.Formats.BrainVision;
using Lims.Contracts;
using Lims.Contracts.Events;
using Lims.Contracts.Trail;
using Lims.Signals;

namespace Lims.Acquisition.Core.Formats.Bids;

/// <summary>One recording, as it was last read.</summary>
/// <param name="Task">The protocol's name.</param>
internal sealed record BidsScan(
    string Recording, string Task, string? Condition, RecordingSealed Sealed, SignalSet Signals, IReadOnlyList<string> BadChannels, IBlobs Blobs);

/// <summary>Writes a BIDS-EEG dataset.</summary>
internal sealed class BidsWriter(string root, IReadOnlyList<SubjectRegistered> subjects)
{
    private const string Version = "1.9.0";

    private readonly Dictionary<string, string> labels = Labels([.. subjects.Select(subject => subject.Subject)]);

    public static string Label(string name) => string.Concat(name.Where(char.IsAsciiLetterOrDigit)) is [_, ..] label ? label : "x";

    public string FolderOf(string subject) => $"sub-{labels[subject]}";

    public void Describe(string folder, string name, string type) => Sidecar($"{folder}dataset_description.json", new()
    {
        ["Name"] = name,
        ["BIDSVersion"] = Version,
        ["DatasetType"] = type,
        ["GeneratedBy"] = new JsonArray(new JsonObject { ["Name"] = "Lims", ["Version"] = Chain.Software.Split('/')[1] }),
    });

    public void Participants()
    {
        Tsv("participants.tsv", subjects.Select(s => new { participant_id = FolderOf(s.Subject), s.Subject, Age = s.AgeYears, s.Sex }));
        Sidecar("participants.json", new()
        {
            ["subject"] = Column("The subject's pseudonym in Lims"),
            ["age"] = Column("Age in years"),
            ["sex"] = Column("Sex"),
        });
    }

    /// <param name="scans">In the order in which they were recorded.</param>
    public void Session(string subject, int number, IEnumerable<BidsScan> scans)
    {
        var (folder, prefix) = ($"{FolderOf(subject)}/ses-{number}", $"{FolderOf(subject)}_ses-{number}");
        var rows = scans.Select((scan, run) => new
        {
            Filename = "eeg/" + Recording(scan, $"{folder}/eeg/{prefix}_task-{Label(scan.Task)}_run-{run + 1}"),
            scan.Recording,
            scan.Condition,
            scan.Sealed.Signals.Simulated,
        });
        Tsv($"{folder}/{prefix}_scans.tsv", rows);
        Sidecar($"{folder}/{prefix}_scans.json", new()
        {
            ["recording"] = Column("The recording's id in Lims"),
            ["condition"] = Column("The exposure"),
            ["simulated"] = Column("Whether no person was recorded"),
        });
    }

    public void Save(string path, string text) => File.WriteAllText(Prepared(path), text);

    public void Save(string path, TidyTable table) => table.SaveText(Prepared(path), '\t', "n/a");

    /// <summary>BIDS allows only letters and digits, so ids that would collide get a part of their hash.</summary>
    private static Dictionary<string, string> Labels(List<string> subjects)
    {
        var uses = subjects.CountBy(Label, StringComparer.OrdinalIgnoreCase).ToDictionary(StringComparer.OrdinalIgnoreCase);
        return subjects.ToDictionary(subject => subject, subject => Label(subject) + (uses[Label(subject)] > 1 ? Hashes.IdFrom(subject)[..6] : ""));
    }

    private static JsonObject Column(string description) => new() { ["Description"] = description };

    /// <summary>Writes one recording with its tables, and returns its file's name. EDF and BDF stay as they are, where they say all there is to say.</summary>
    private string Recording(BidsScan scan, string stem)
    {
        var (signals, blobs, raw) = (scan.Signals, scan.Blobs, scan.Sealed.Files[0]);
        var (markers, rateHz) = (blobs.ReadJson<List<Marker>>(signals.Markers), signals.Channels.Max(channel => channel.Info.RateHz));
        var adjusted = scan.Sealed.Reading is { Map: not null } or { Unit: not null } || signals.Gaps.Any(gap => !gap.Filled);
        var asItIs = raw.Extension is "edf" or "bdf" && (!adjusted || signals.Channels.Any(channel => channel.Info.RateHz != rateHz));
        Sidecar($"{stem}_eeg.json", new()
        {
            ["TaskName"] = Label(scan.Task),
            ["SamplingFrequency"] = rateHz,
            ["RecordingDuration"] = scan.Sealed.Seconds,
            ["EEGReference"] = "n/a",
            ["PowerLineFrequency"] = scan.Sealed.Reading.MainsHz is { } mains ? JsonValue.Create(mains) : "n/a",
            ["SoftwareFilters"] = "n/a",
        });
        Tsv($"{stem}_channels.tsv", signals.Channels.Select(c => c.Info).Select(c => new
        {
            c.Name,
            Type = TypeOf(c),
            Units = c.Unit == "" ? null : c.Unit,
            sampling_frequency = c.RateHz,
            Status = scan.BadChannels.Contains(c.Name) ? "bad" : "good",
        }));
        var events =
            markers.Select(m => new { Onset = asItIs ? m.Time : signals.Gaps.StoredTime(m.Time), Duration = m.Duration ?? 0, trial_type = m.Label }).ToList();
        if (events.Count > 0) Tsv($"{stem}_events.tsv", events);

        using var scratch = new ScratchFolder();
        var path = Path.Combine(root, $"{stem}_eeg");
        if (asItIs)
        {
            using var source = blobs.Open(raw.Data);
            using var copy = File.Create($"{path}.{raw.Extension}");
            source.CopyTo(copy);
            return Path.GetFileName($"{path}.{raw.Extension}");
        }
        var seekable = new FolderBlobs(scratch.Path, durable: false);
        foreach (var channel in signals.Channels)
        {
            using var source = blobs.Open(channel.Data);
            seekable.Put(source);
        }
        BrainVisionWriter.Write(path, signals, markers, seekable);
        return Path.GetFileName($"{path}.vhdr");
    }

    private static string TypeOf(ChannelInfo channel) => channel.Name.ToUpperInvariant() switch
    {
        var name when name.Contains("EOG") => "EOG",
        var name when name.Contains("ECG") || name.Contains("EKG") => "ECG",
        var name when name.Contains("EMG") => "EMG",
        "STATUS" or "TRIGGER" => "TRIG",
        _ => Scalp.Place(channel.Name) is not null && channel.Unit == ChannelInfo.Microvolts ? "EEG" : "MISC",
    };

    private void Sidecar(string path, JsonObject fields) => Save(path, fields.ToJsonString(new() { WriteIndented = true }) + "\n");

    private void Tsv(string path, IEnumerable<object> rows) => Save(path, new TidyTable("", [.. rows.Select(row => TidyTable.Row(row))]));

    private string Prepared(string path)
    {
        var full = Path.Combine(root, path);
        Directory.CreateDirectory(Path.GetDirectoryName(full)!);
        return full;
    }
}
