using Lims.Contracts.Events;
using Lims.Contracts.Trail;
using Lims.Reporting.Core.Results;
using Lims.Reporting.Core.Verdicts;
using Lims.Signals;

namespace Lims.Reporting.Console.Analyses;

/// <summary>What every view of an analysis shows at its top.</summary>
public sealed record AnalysisHead(string Id, string? Study, string? Subject, bool Simulated, bool IsHeld)
{
    internal static AnalysisHead Of(AnalysisHistory history) =>
        new(history.Id, history.About.Study, history.About.Subject, history.Recording.Signals.Simulated, !history.OfRecording.Any(e => e.AsksForResult()));
}

public sealed record AskedAnalysis(int Number, string Id, string Protocol, string Actor, string? Reason);

/// <param name="Evidence">Null where recurrence alone decides.</param>
public sealed record ResultView(
    AnalysisHead Head, string Summary, bool IsRunning, bool HasFailed, IReadOnlyList<string> Warnings, IReadOnlyList<object[]>? Evidence,
    IReadOnlyList<CascadeGrid> Cascades, IReadOnlyList<AskedAnalysis> Analyses)
{
    /// <param name="openedCell">The position of the event whose curves are shown.</param>
    internal static ResultView Of(AnalysisHistory history, string openedCell, IBlobs blobs)
    {
        var result = AnalysisResult.From(history);
        var warnings = result.Warnings.Select(warning => warning.Message);
        var evidence = result.Outcome is null ? null : EvidenceSection.Rows(result).ToList();
        var cascades = result.Blocks is [{ PublishedMethodRan: true }, ..] ? new CascadeGrids(history, result, openedCell, blobs).All() : [];
        var analyses = history.OfRecording.WithEnvelopes<AnalysisRequested>().Select(asked =>
            new AskedAnalysis(asked.Data.Number, asked.Envelope.About.Analysis!, asked.Data.Plan.Protocol.Name, asked.Envelope.Actor, asked.Data.Reason));
        var (isRunning, hasFailed) = (result.State == AnalysisState.Running, result.State == AnalysisState.Failed);
        return new(AnalysisHead.Of(history), result.Summary, isRunning, hasFailed, [.. warnings], evidence, cascades, [.. analyses]);
    }
}
