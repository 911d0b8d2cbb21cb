using Lims.Contracts.Events;
using Lims.Contracts.Protocols;
using Lims.Contracts.Trail;
using Lims.Reporting.Core.Figures;
using Lims.Reporting.Core.Pages;
using Lims.Reporting.Core.Results;
using Lims.Reporting.Core.Verdicts;
using Lims.Signals;

namespace Lims.Reporting.Core.Evoked;

internal static class EvokedReport
{
    /// <param name="blobs">Null where the signals are gone; the figures are then left out.</param>
    public static Html Body(ReportPage page, AnalysisHistory history, AnalysisResult result, EvokedProtocol protocol, IBlobs? blobs)
    {
        var tables = new EvokedTables(history, protocol, result);
        var pickupRemoved = history.Own.All<ArtifactsMeasured>().Any(block => block.Leads.Any(lead => lead.PickupOnMicrovolts is not null));
        // Figures are numbered as they are placed.
        var evidence = protocol.Verdict is null ? Html.Empty : new EvidenceSection(page, history, protocol, result, blobs).Body();
        var published = result.Blocks[0].PublishedMethodRan
            ? Published(page, history, result, tables, blobs is null ? null : new EvokedFigures(history, protocol, blobs))
            : Html.Of($"<p>It could not be run, since too few trials pass its rejection rule.</p>");
        return Html.Of($"""
            {evidence}
            <h2>{(protocol.Verdict is null ? "Decisions" : "The published method")}</h2>
            {published}
            <h2>Signal quality</h2>
            {LostTrials.Of(history)}
            {(result.Blocks[0].PublishedMethodRan ? tables.Artifacts() : Html.Empty)}
            <h2>Methods</h2>
            <p>{EvokedMethods.Paragraph(protocol, history.Request.Plan.Layout, pickupRemoved)}</p>
            {(protocol.Verdict is null ? Html.Empty : Html.Of($"<p>{VerdictMethods.Paragraph(protocol, history.Own)}</p>"))}
            """);
    }

    private static Html Published(ReportPage page, AnalysisHistory history, AnalysisResult result, EvokedTables tables, EvokedFigures? figures)
    {
        var sham = result.Blocks.FirstOrDefault(block => block.Kind == BlockKind.Sham)?.Label;
        var shown = history.Own.All<VoltageCompared>()
            .Where(c => result.Blocks.Any(block => block.Label == c.Comparison.Block && block.Kind != BlockKind.Sham)).ToList();
        var calibrated = result.Outcome is null
            ? "The verdict rests on the calibrated p, from a permutation test, corrected over field blocks and stimuli by Holm's method."
            : "The calibrated p is the recurrence family's own, before any correction.";
        List<Figure> recurrence = figures is null
            ? []
            : [.. shown.Select(compared => figures.Curves(compared.Comparison, sham)), figures.RecurrencePlot(result.Blocks[0].Label)];
        var ofRms = history.Evoked.Linear?.RmsSeconds is [var from, var to] ? $"each epoch's {from}–{to} s" : "each epoch";
        var averages = figures is null ? [] : shown.ConvertAll(figures.TimeAverage);

        return Html.Of($"""
            {tables.Decisions()}
            <p class="note">{calibrated} The published rule is given for comparison with the literature; the last column is how
            often these same trials meet it with their signs flipped at random.</p>
            <h2>The published cascade</h2>
            {tables.Cascade()}
            <p class="note">{CascadeRow.Legend}{history.Own.All<AlphaMeasured>().Select(alpha => Html.Of($" {alpha.Sentence()}"))}</p>
            {tables.Effects()}
            {(figures is not null && EffectBars.Of(history) is { } bars ? page.Place(bars) : Html.Empty)}
            <h2>Recurrence</h2>
            {recurrence.Select(page.Place)}
            <h2>The linear comparison</h2>
            <p class="note">The same permutation test on the voltage itself, and the rms of {ofRms} in µV (stimulus / control) with a paired test.
            This describes a response and is no part of the verdict.</p>
            {tables.Linear()}
            {tables.SteadyState()}
            {averages.Select(page.Place)}
            """);
    }
}
