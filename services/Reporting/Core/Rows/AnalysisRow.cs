using Lims.Contracts.Events;
using Lims.Contracts.Trail;
using Lims.Reporting.Core.Results;
using Lims.Reporting.Core.Studies;

namespace Lims.Reporting.Core.Rows;

/// <summary>All that a study needs to know of one analysis.</summary>
/// <param name="Until">The time of the latest event that this row was folded from.</param>
/// <param name="Doubts">All of its warnings.</param>
/// <param name="Entry">Null unless it is done.</param>
/// <param name="Outcome">In a few words, once it is done.</param>
internal sealed record AnalysisRow(
    string Id, string Study, string Since, string Until, string Recording, string SubjectName, string? Session, int Number,
    string Protocol, string ProtocolHash, AnalysisState State, string Standing, string Summary, bool Erased,
    IReadOnlyList<Warning> Doubts, AnalysisTerms Terms, StudyEntry? Entry, string Outcome) : IRow
{
    public bool IsRetracted => Standing == "retracted";

    public bool IsRunning => State == AnalysisState.Running;

    public static AnalysisRow Of(AnalysisHistory history)
    {
        var result = AnalysisResult.From(history);
        var until = history.All.Select(e => e.Time).Max(StringComparer.Ordinal)!;
        var entry = result.State == AnalysisState.Done ? StudyEntries.Of(history) : null;
        return new(
            history.Id, Streams.Fold(result.Study!), history.RequestEvent.Time, until, result.Recording, result.Subject!, result.Session,
            history.Request.Number, result.Protocol, result.ProtocolHash, result.State, result.Standing, result.Summary, new Standing(history).Erased,
            DoubtsOf(result), AnalysisTerms.Of(history, result), entry, OutcomeOf(result));
    }

    /// <param name="events">A recording's, with those of its subject and session.</param>
    public static IEnumerable<AnalysisRow> AllIn(IReadOnlyList<TrailEvent> events) =>
        events.Any(e => e.Is<RecordingSealed>())
            ? events.Where(e => e.Is<AnalysisRequested>()).Select(request => Of(new(request.About.Analysis!, events)))
            : [];

    public static List<Warning> DoubtsOf(AnalysisResult result) => result.Blocks.Count > 0 && result.Blocks.All(block => block.Kind != BlockKind.Sham)
        ? [.. result.Warnings, new(WarningKind.NoSham, "The recording has no sham block.")]
        : [.. result.Warnings];

    public bool Has(WarningKind kind) => Doubts.Any(doubt => doubt.Is(kind));

    private static string OutcomeOf(AnalysisResult result) => result switch
    {
        { Cointegration: { } found } => $"a factor of {found.AggregateFactor:0.000}",
        { Outcome: VerdictOutcome.AlsoInSham } => "a change that is in the sham too",
        { Response: { } isResponse } => isResponse ? "a response" : "no response",
        _ => "measurements",
    };
}
