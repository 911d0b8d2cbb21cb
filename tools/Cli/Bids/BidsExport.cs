using System.Text.Json.Nodes;
using Lims.Acquisition.Core.Formats.BrainVision;
using Lims.Acquisition.Core.Recordings;
using Lims.Contracts;
using Lims.Contracts.Events;
using Lims.Contracts.Trail;
using Lims.Reporting.Core.Audit;
using Lims.Reporting.Core.Results;
using Lims.Reporting.Core.Studies;
using Lims.Signals;

namespace Lims.Cli.Bids;

/// <summary>A study as a BIDS-EEG dataset, with its results as derivatives. Subjects who withdrew are left out.</summary>
internal sealed class BidsExport(Evidence evidence, string root)
{
    private const string Version = "1.9.0";

    private readonly StudyRegister study = StudyRegister.From(evidence.Events)!;

    public int Write()
    {
        var analyses = evidence.Analyses().Where(history => !evidence.IsErased(history.About.Recording!)).ToList();
        var recordings = analyses.GroupBy(history => history.About.Recording).Select(all => all.MaxBy(history => history.Request.Number)!).ToList();
        if (recordings.Count == 0) throw new RefusedException($"Study {study.Name} has no recording to export.");
        var subjects = study.Subjects.Where(subject => recordings.Exists(history => history.About.Subject == subject.Subject)).ToList();
        var labels = Labels([.. subjects.Select(subject => subject.Subject)]);
        var simulated = recordings.Exists(history => history.Recording.Signals.Simulated) ? " It holds simulated data." : "";

        Describe("", study.Title ?? study.Name, "raw");
        Save("README", $"EEG recordings of a study in Lims, with names and birth dates blanked.{simulated}\n\n"
            + "The protocols are in code/, and the results and reports in derivatives/lims/. "
            + "The column 'subject' of participants.tsv gives each id as Lims knows it.\n");
        Tsv("participants.tsv", subjects.Select(s => new { participant_id = $"sub-{labels[s.Subject]}", s.Subject, Age = s.AgeYears, s.Sex }));
        Sidecar(
            "participants.json", new() { ["subject"] = Column("The subject's pseudonym in Lims"), ["age"] = Column("Age in years"), ["sex"] = Column("Sex") });
        foreach (var visit in recordings.GroupBy(history => (Subject: labels[history.About.Subject!], Session: history.Recording.Visit ?? 1)))
        {
            var (folder, prefix) = ($"sub-{visit.Key.Subject}/ses-{visit.Key.Session}", $"sub-{visit.Key.Subject}_ses-{visit.Key.Session}");
            var scans = visit.OrderBy(history => history.OfRecording[0].At).Select((history, run) => new
            {
                Filename = "eeg/" + Recording(history, $"{folder}/eeg/{prefix}_task-{Label(history.Request.Plan.Protocol.Name)}_run-{run + 1}"),
                history.About.Recording,
                Condition = history.Recording.Condition
                    ?? (history.Request.Plan.Protocol.Settings().Session?.Visits > 1 ? StudyEntries.Exposure(history) : null),
                history.Recording.Signals.Simulated,
            });
            Tsv($"{folder}/{prefix}_scans.tsv", [.. scans]);
            Sidecar(
                $"{folder}/{prefix}_scans.json",
                new()
                {
                    ["recording"] = Column("The recording's id in Lims"),
                    ["condition"] = Column("The exposure"),
                    ["simulated"] = Column("Whether no person was recorded")
                });
        }
        foreach (var protocol in analyses.Select(history => history.Request.Plan.Protocol))
            Save($"code/{Label(protocol.Name)}-{Words.Abridged(protocol.Hash)}.yaml", protocol.Source);
        Derivatives(analyses, labels);
        return recordings.Count;
    }

    private static string Label(string name) => string.Concat(name.Where(char.IsAsciiLetterOrDigit)) is [_, ..] label ? label : "x";

    /// <summary>BIDS allows only letters and digits, so ids that would collide get a part of their hash.</summary>
    private static Dictionary<string, string> Labels(List<string> subjects) => subjects.ToDictionary(
        subject => subject, subject =>
            Label(subject) + (subjects.Count(other => Streams.Fold(Label(other)) == Streams.Fold(Label(subject))) > 1 ? Hashes.IdFrom(subject)[..6] : ""));

    private static JsonObject Column(string description) => new() { ["Description"] = description };

    private void Derivatives(List<AnalysisHistory> analyses, Dictionary<string, string> labels)
    {
        Describe("derivatives/lims/", $"Results of {study.Name}", "derivative");
        var kept = evidence.Events.Where(e => e.About.Subject is null || labels.ContainsKey(e.About.Subject)).ToList();
        foreach (var table in TidyTables.Of(kept)) Save($"derivatives/lims/{table.Name}.tsv", table.ToText('\t', "n/a"));
        foreach (var (history, result) in analyses.Select(history => (history, AnalysisResult.From(history)))
            .Where(one => one.Item2.State == AnalysisState.Done))
        {
            var stem = $"derivatives/lims/sub-{labels[result.Subject!]}/sub-{labels[result.Subject!]}_desc-{result.Id}";
            Save($"{stem}_result.json", Json.Write(result));
            Save($"{stem}_report.html", AnalysisReport.Render(history, evidence.BlobsOf(result.Recording)).Page);
        }
    }

    /// <summary>Writes one recording with its tables, and returns its file's name. EDF and BDF stay as they are, where they say all there is to say.</summary>
    private string Recording(AnalysisHistory history, string stem)
    {
        var (signals, blobs, raw) = (history.Request.Signals, evidence.BlobsOf(history.About.Recording!), history.Recording.Files[0]);
        var (markers, rateHz) = (blobs.ReadJson<List<Marker>>(signals.Markers), signals.Channels.Max(channel => channel.Info.RateHz));
        var adjusted = history.Recording.Reading is { Map: not null } or { Unit: not null } || signals.Gaps.Any(gap => !gap.Filled);
        var asItIs = raw.Extension is "edf" or "bdf" && (!adjusted || signals.Channels.Any(channel => channel.Info.RateHz != rateHz));
        Sidecar($"{stem}_eeg.json", new()
        {
            ["TaskName"] = Label(history.Request.Plan.Protocol.Name),
            ["SamplingFrequency"] = rateHz,
            ["RecordingDuration"] = history.Recording.Seconds,
            ["EEGReference"] = "n/a",
            ["PowerLineFrequency"] = "n/a",
            ["SoftwareFilters"] = "n/a",
        });
        var bad = LeadRulings.InForce(history.OfRecording) ?? [];
        Tsv($"{stem}_channels.tsv", signals.Channels.Select(c => c.Info).Select(c => new
        {
            c.Name,
            Type = TypeOf(c),
            Units = c.Unit == "" ? null : c.Unit,
            sampling_frequency = c.RateHz,
            Status = bad.Contains(c.Name) ? "bad" : "good",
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

    private void Describe(string folder, string name, string type) => Sidecar($"{folder}dataset_description.json", new()
    {
        ["Name"] = name,
        ["BIDSVersion"] = Version,
        ["DatasetType"] = type,
        ["GeneratedBy"] = new JsonArray(new JsonObject { ["Name"] = "Lims", ["Version"] = Chain.Software.Split('/')[1] }),
    });

    private void Sidecar(string path, JsonObject fields) => Save(path, fields.ToJsonString(new() { WriteIndented = true }) + "\n");

    private void Tsv(string path, IEnumerable<object> rows) => Save(path, new TidyTable("", [.. rows.Select(row => TidyTables.Row(row))]).ToText('\t', "n/a"));

    private void Save(string path, string text)
    {
        Directory.CreateDirectory(Path.GetDirectoryName(Path.Combine(root, path))!);
        File.WriteAllText(Path.Combine(root, path), text);
    }
}
