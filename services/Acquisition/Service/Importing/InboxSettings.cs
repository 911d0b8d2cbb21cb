using Lims.Contracts;
using Lims.Contracts.Yaml;
using Lims.Hosting.Rpc;
using Lims.Signals;
using Lims.V1;

namespace Lims.Acquisition.Service.Importing;

/// <summary>An <c>import.yaml</c> in a subject's folder, or else in the study's. Its keys are the options of <c>lims import</c>.</summary>
internal sealed record InboxSettings(
    string? Protocol = null, int? Visit = null, string? Condition = null, string? Onset = null, string? Sham = null, double? Every = null, double? First = null,
    string? Unit = null, double? Rate = null, IReadOnlyList<string>? Map = null, string? Trigger = null, double? Threshold = null,
    string? Time = null, string? Markers = null, string? Stream = null, string? Encoding = null, int? TriggerMask = null, int? SampleBits = null)
{
    private const string FileName = "import.yaml";

    public static ImportDetails DetailsFor(DirectoryInfo subject)
    {
        var file = new[] { subject, subject.Parent! }.Select(folder => new FileInfo(Path.Combine(folder.FullName, FileName)))
            .FirstOrDefault(found => found is { Exists: true, LinkTarget: null });
        var told = file is null ? new() : new YamlSettings(TextFile.ReadSettings(file.FullName), FileName).Read<InboxSettings>(_ => []).Value;
        var reading = new Contracts.Events.Reading(
            told.Unit, told.Rate, TypedOptions.Map(told.Map ?? []), told.Trigger, told.Threshold, told.Time, told.Markers, told.Stream, told.Encoding)
        {
            TriggerMask = told.TriggerMask,
            SampleBits = told.SampleBits,
        };
        var details = new ImportDetails
        {
            Study = subject.Parent!.Name,
            Subject = subject.Name,
            Create = true,
            Protocol = told.Protocol is null ? null : new() { Name = told.Protocol },
            Layout = Calls.ToMessage<TrialLayout>(Json.Write(new Contracts.Events.TrialLayout(told.Onset, told.Sham, told.Every, told.First))),
            Reading = Calls.ToMessage<ReadOptions>(Json.Write(reading)),
        };
        if (told.Visit is { } visit) details.Visit = visit;
        if (told.Condition is { } condition) details.Condition = condition;
        return details;
    }

    /// <summary>For <c>a_events.tsv</c> or <c>a.events.csv</c>, the path up to <c>a</c>; null for any other file.</summary>
    public static string? EventsStem(string path) =>
        Path.ChangeExtension(path, null) is var stem && stem.ToLowerInvariant() is [.., '_' or '.' or '-', 'e', 'v', 'e', 'n', 't', 's'] ? stem[..^7] : null;

    public static string? EventsOf(string recording, IEnumerable<string> beside) => beside.FirstOrDefault(file =>
        !file.EndsWith(".json", StringComparison.OrdinalIgnoreCase) && EventsStem(file) is { } stem && Path.ChangeExtension(recording, null) is var own
            && (own == stem || own == stem + "_eeg"));
}
