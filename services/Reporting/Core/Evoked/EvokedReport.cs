using Lims.Contracts.Events;
using Lims.Contracts.Protocols;
using Lims.Contracts.Trail;
using Lims.Reporting.Core.Pages;
using Lims.Reporting.Core.Results;
using Lims.Signals;

namespace Lims.Reporting.Core.Evoked;

internal static class EvokedReport
{
    /// <param name="blobs">Null where the signals are gone; the figures are then left out.</param>
    public static Html Body(ReportPage page, AnalysisHistory history, AnalysisResult result, EvokedProtocol protocol, IBlobs? blobs)
    {
        var tables = new EvokedTables(history, protocol, result);
        var figures = blobs is null ? null : new EvokedFigures(history, protocol, blobs);
        var sham = result.Blocks.FirstOrDefault(block => block.Kind == BlockKind.Sham)?.Label;
        var shown = history.Own.All<VoltageCompared>()
            .Where(c => result.Blocks.Any(block => block.Label == c.Comparison.Block && block.Kind != BlockKind.Sham)).ToList();
        var pickupRemoved = history.Own.All<ArtifactsMeasured>().Any(block => block.Leads.Any(lead => lead.PickupOnMicrovolts is not null));
        Html Place(Func<EvokedFigures, Figures.Figure> draw) => figures is null ? Html.Empty : page.Place(draw(figures));

        return Html.Of($"""
            <h2>Decisions</h2>
            {tables.Decisions()}
            <p class="note">The verdict rests on the calibrated p, from a permutation test, corrected over field blocks and stimuli by Holm's method.
            The published rule is given for comparison with the literature; the last column is how
            often these same trials meet it with their signs flipped at random.</p>
            <h2>The published cascade</h2>
            {tables.Cascade()}
            <p class="note">{CascadeRow.Legend}{history.Own.All<AlphaMeasured>().Select(alpha => Html.Of($" {alpha.Sentence()}"))}</p>
            {tables.Effects()}
            <h2>Recurrence</h2>
            {shown.Select(compared => Place(f => f.Curves(compared.Comparison, sham)))}
            {Place(f => f.RecurrencePlot(result.Blocks[0].Label))}
            <h2>The linear comparison</h2>
            <p class="note">The same permutation test on the voltage itself, and each epoch's rms in µV (stimulus / control) with a paired test.
            This describes a response and is no part of the verdict.</p>
            {tables.Linear()}
            {shown.Select(compared => Place(f => f.TimeAverage(compared)))}
            <h2>Signal quality</h2>
            {LostTrials.Of(history)}
            {tables.Artifacts()}
            <p class="note">In µV. The last three are the larger of onset and offset, beyond what the control epoch shows.</p>
            <h2>Methods</h2>
            <p>{EvokedMethods.Paragraph(protocol, history.Request.Plan.Layout, pickupRemoved)}</p>
            """);
    }
}
