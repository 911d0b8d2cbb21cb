using Lims.Contracts;
using Lims.Contracts.Events;
using Lims.Contracts.Trail;
using Lims.Reporting.Core.Audit;
using Lims.Reporting.Core.Results;

namespace Lims.Reporting.Core.Rows;

/// <param name="Subject">The pseudonym, folded.</param>
/// <param name="First">The first analysis that did not fail; null until one is asked for.</param>
internal sealed record RecordingRow(
    string Id, string Study, string Since, string Subject, string StudyName, RecordingSummary Summary, bool Erased, RecordingRow.Course? First) : IRow
{
    public static string[] Unapproved { get; } = ["unsigned", "reviewed"];

    public static string[] WithResult { get; } = [.. Unapproved, "approved", "retracted"];

    /// <summary>What lists are narrowed by: arriving, running, cancelled, held, failed, erased, or else the standing of the result.</summary>
    public string Stage { get; init; } = Erased ? "erased" : First?.State == AnalysisState.Done ? First.Standing : First?.State.Name() ?? "arriving";

    /// <summary>Its analyses, without those that only held trials for a review.</summary>
    public int Results { get; init; }

    /// <param name="name">A stage, "unapproved", or empty for all.</param>
    public static string[] StagesOf(string name) => name switch { "" => [], "unapproved" => Unapproved, _ => [name] };

    /// <summary>Null where the recording's seal is not among its events.</summary>
    public static RecordingRow? Of(IReadOnlyList<TrailEvent> events)
    {
        if (events.FirstOrDefault(e => e.Is<RecordingSealed>()) is not { About: var about } opening) return null;
        var recording = opening.As<RecordingSealed>();
        var analyses = events.Where(e => e.Is<AnalysisRequested>()).OrderBy(e => e.Position).Select(e => e.About.Analysis!);
        var summary = new RecordingSummary(about.Recording!, about.Subject!, recording.Visit, recording.Condition, recording.Signals.Simulated, [.. analyses]);
        var first = Progress.First(events) is { } request ? Course.Of(request.About.Analysis!, events) : null;
        var erased = events.Any(e => e.Is<SignalsErased>());
        return new(about.Recording!, Streams.Fold(about.Study!), opening.Time, Streams.Fold(about.Subject!), about.Study!, summary, erased, first)
        {
            Results = events.Count(e => e.AsksForResult()),
        };
    }

    /// <summary>With the first analysis's own summary, which has its doubts beside the verdict.</summary>
    public RecordingRow Beside(IEnumerable<AnalysisRow> analyses) =>
        First?.State == AnalysisState.Done ? this with { First = First with { Outcome = analyses.First(one => one.Id == First.Analysis).Summary } } : this;

    /// <param name="Outcome">Null while it runs.</param>
    internal sealed record Course(string Analysis, AnalysisState State, string Stage, string? Outcome, string Standing)
    {
        public static Course Of(string analysis, IEnumerable<TrailEvent> events)
        {
            var own = events.Where(e => e.About.Analysis == analysis).ToList();
            var (state, stage) = Progress.Of(own);
            var outcome = state is AnalysisState.Running or AnalysisState.Cancelled ? null : own.First(Closing.Ends).Sentence();
            return new(analysis, state, stage, outcome, SignOff.Standing(own.All<AnalysisSigned>().Select(signed => signed.Meaning)));
        }
    }
}
