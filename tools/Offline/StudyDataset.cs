using Lims.Acquisition.Core.Formats.Bids;
using Lims.Acquisition.Core.Recordings;
using Lims.Contracts;
using Lims.Contracts.Events;
using Lims.Contracts.Trail;
using Lims.Reporting.Core.Audit;
using Lims.Reporting.Core.Bundles;
using Lims.Reporting.Core.Results;
using Lims.Reporting.Core.Studies;

namespace Lims.Offline;

/// <summary>A study as a BIDS-EEG dataset, with its results as derivatives. Subjects who withdrew are left out.</summary>
internal sealed class StudyDataset
{
    private readonly Evidence evidence;
    private readonly List<About> analyses;
    private readonly StudyRegister study;
    private readonly BidsWriter bids;

    private StudyDataset(Evidence evidence, string root)
    {
        (this.evidence, study) = (evidence, StudyRegister.From(evidence)!);
        analyses = [.. evidence.Requests.Where(request => !evidence.IsErased(request.Recording!))];
        var recorded = analyses.Select(request => request.Subject).ToHashSet();
        var subjects = study.Subjects.Where(subject => recorded.Contains(subject.Subject));
        bids = new(root, [.. subjects.Select(subject => new SubjectRegistered(subject.Subject, subject.AgeYears, subject.Sex))]);
    }

    /// <summary>Files of an earlier export could be those of a subject who has withdrawn since.</summary>
    public static void CheckEmpty(string root)
    {
        if (Directory.Exists(root) && Directory.EnumerateFileSystemEntries(root).Any())
            throw new RefusedException($"{root} is not empty; a dataset needs a folder of its own.");
    }

    /// <returns>How many recordings it holds.</returns>
    public static int Write(string bundlePath, string study, string root)
    {
        using var bundle = Bundle.Open(bundlePath, long.MaxValue);
        if (!bundle.Evidence.IsOfStudy || Streams.Fold(bundle.Evidence.Scope.Study ?? "") != Streams.Fold(study))
            throw new RefusedException($"The bundle is not that of the whole study {Words.Quote(study)}.");
        if (bundle.Manifest.Flaws is [var flaw, ..])
            throw new RefusedException($"The study's trail does not verify, first at {flaw.Where}; see `lims audit verify`.");
        var dataset = new StudyDataset(bundle.Evidence, root);
        var count = dataset.Recordings();
        dataset.Derivatives();
        return count;
    }

    private int Recordings()
    {
        var latest = analyses.GroupBy(request => request.Recording!).ToDictionary(all => all.Key, all => all.Last());
        var recordings = study.Recordings.Where(recording => latest.ContainsKey(recording.Recording)).ToList();
        if (recordings.Count == 0) throw new RefusedException($"Study {study.Name} has no recording to export.");

        var simulated = recordings.Exists(recording => recording.Simulated) ? " It holds simulated data." : "";
        bids.Describe("", study.Title ?? study.Name, "raw");
        bids.Save("README", $"EEG recordings of a study in Lims, with names and birth dates blanked.{simulated}\n\n"
            + "The protocols are in code/, and the results and reports in derivatives/lims/. "
            + "The column 'subject' of participants.tsv gives each id as Lims knows it.\n");
        bids.Participants();
        foreach (var visit in recordings.GroupBy(recording => (recording.Subject, Number: recording.Visit ?? 1)))
            bids.Session(visit.Key.Subject, visit.Key.Number, visit.Select(recording => ScanOf(latest[recording.Recording])));
        return recordings.Count;
    }

    private BidsScan ScanOf(About request)
    {
        var history = evidence.History(request);
        var protocol = history.Request.Plan.Protocol;
        var condition = history.Recording.Condition ?? (protocol.Settings().Session?.Visits > 1 ? StudyEntries.Exposure(history) : null);
        var bad = LeadRulings.InForce(history.OfRecording) ?? [];
        return new(request.Recording!, protocol.Name, condition, history.Recording, history.Request.Signals, bad, evidence.BlobsOf(request.Recording!));
    }

    private void Derivatives()
    {
        bids.Describe("derivatives/lims/", $"Results of {study.Name}", "derivative");
        foreach (var history in analyses.Select(evidence.History))
        {
            var (result, protocol) = (AnalysisResult.From(history), history.Request.Plan.Protocol);
            bids.Save($"code/{BidsWriter.Label(protocol.Name)}-{Words.Abridged(protocol.Hash)}.yaml", protocol.Source);
            if (result.State != AnalysisState.Done) continue;
            var subject = bids.FolderOf(result.Subject!);
            var stem = $"derivatives/lims/{subject}/{subject}_desc-{result.Id}";
            bids.Save($"{stem}_result.json", Json.Write(result));
            bids.Save($"{stem}_report.html", AnalysisReport.Render(history, evidence).Page);
        }

        using var tables = TidyTables.Of(evidence, analyses);
        foreach (var table in tables.All) bids.Save($"derivatives/lims/{table.Name}.tsv", table);
    }
}
