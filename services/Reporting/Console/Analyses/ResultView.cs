using Lims.Contracts;
using Lims.Contracts.Events;
using Lims.Contracts.Trail;
using Lims.Reporting.Console.Parts;
using Lims.Reporting.Core.Evoked;
using Lims.Reporting.Core.Results;
using Lims.Reporting.Core.Rows;
using Lims.Reporting.Core.Verdicts;
using Lims.Signals;
using Microsoft.AspNetCore.Components;

namespace Lims.Reporting.Console.Analyses;

/// <summary>What every view of an analysis shows at its top.</summary>
public sealed record AnalysisHead(string Id, string? Study, string? Subject, bool Simulated, bool IsHeld)
{
    internal static AnalysisHead Of(AnalysisHistory history) =>
        new(history.Id, history.About.Study, history.About.Subject, history.Recording.Signals.Simulated, !history.OfRecording.Any(e => e.AsksForResult()));
}

public sealed record AskedAnalysis(int Number, string Id, string Protocol, string Actor, string? Reason);

/// <param name="Answer">The verdict in plain words; empty where the summary is all that there is.</param>
/// <param name="Banners">What must be said above the verdict.</param>
/// <param name="Evidence">The heads, then the rows; null without a verdict.</param>
public sealed record ResultView(
    AnalysisHead Head, string Summary, string State, MarkupString? Answer, IReadOnlyList<string> Banners, IReadOnlyList<string> Warnings,
    IReadOnlyList<object[]>? Evidence, IReadOnlyList<CascadeGrid> Cascades, IReadOnlyList<AskedAnalysis> Analyses, string Standing, IReadOnlyList<Remark> Acts)
{
    /// <param name="openedCell">The position of the event whose curves are shown.</param>
    internal static ResultView Of(AnalysisHistory history, PhantomRecord? phantoms, string openedCell, IBlobs blobs)
    {
        var (result, notices) = (AnalysisResult.From(history), new Standing(history).Notices().ToList());
        var answer = result.Outcome is null ? (MarkupString?)null : PlainAnswer.Of(history, result).AsMarkup();
        var banners = notices.Select(notice => notice.Message).Append(phantoms?.Banner).OfType<string>();
        var warnings = result.Warnings.Except(notices).Select(warning => warning.Message);
        var cascades = result.Blocks is [{ PublishedMethodRan: true }, ..] ? new CascadeGrids(history, result, openedCell, blobs).All() : [];
        var analyses = history.OfRecording.WithEnvelopes<AnalysisRequested>().Select(asked =>
            new AskedAnalysis(asked.Data.Number, asked.Envelope.About.Analysis!, asked.Data.Plan.Protocol.Name, asked.Envelope.Actor, asked.Data.Reason));
        var acts = history.OfRecording.Where(e => e.Is<ReviewCompleted>()).Concat(history.Own.Where(e => e.Is<AnalysisSigned>())).Select(Remark.Of);
        return new(
            AnalysisHead.Of(history), result.Summary, result.State.Name(), answer, [.. banners], [.. warnings], EvidenceOf(result), cascades, [.. analyses],
            result.Standing, [.. acts]);
    }

    private static List<object[]>? EvidenceOf(AnalysisResult result)
    {
        if (result.Blocks.Count == 0) return null;
        if (result.Outcome is not null) return [[.. EvidenceSection.Heads], .. EvidenceSection.Rows(result)];
        var rows = from block in result.Blocks
                   from stimulus in block.Stimuli
                   let found = stimulus.Value
                   let corrected = found.AdjustedP is { } p ? Words.P(p) : "–"
                   select (object[])[block.Label, stimulus.Key, block.Trials, Words.P(found.PermutationP), corrected, found.Finding(block.Kind)];
        return [["Block", "Stimulus", "Trials", "Recurrence p", "Corrected", "Finding"], .. rows];
    }
}
