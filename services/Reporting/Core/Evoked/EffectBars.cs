using Lims.Contracts.Events;
using Lims.Contracts.Trail;
using Lims.Reporting.Core.Figures;
using Lims.Reporting.Core.Results;
using OxyPlot;
using OxyPlot.Axes;

namespace Lims.Reporting.Core.Evoked;

/// <summary>The papers' bar graphs: each effect's measure after the stimulus, beside the same points of the control epoch.</summary>
internal static class EffectBars
{
    private const int MostPanels = 24;

    /// <summary>Null without an effect, and for an analysis of release 1.0.</summary>
    public static Figure? Of(AnalysisHistory history)
    {
        var effects = history.Own.All<EffectMeasured>().Where(effect => effect.Intervals is not null).ToList();
        if (effects.Count == 0) return null;
        return new(
            "Each effect against its control",
            "The mean over the effect's significant points, with the SD over trials. Under each pair are the times of those points. "
            + "They were chosen for differing, so the bars overstate any true difference."
            + (effects.Count > MostPanels ? $" The first {MostPanels} effects are shown." : ""),
            Figure.Grid([.. effects.Take(MostPanels).Select(Plot)], 4, 235, 190, history.Recording.Signals.Simulated));
    }

    private static PlotModel Plot(EffectMeasured effect)
    {
        const double Apart = 0.19;
        var intervals = effect.Intervals!;
        var after = intervals.Select((one, place) => (X: place - Apart, Mean: one.Stimulus, Sd: one.StimulusSd)).ToList();
        var control = intervals.Select((one, place) => (X: place + Apart, Mean: one.Control, Sd: one.ControlSd)).ToList();
        var band = effect.Condition.BandStopHz is [var low, var high] ? $"without {low}–{high} Hz" : "whole band";
        var plot = Plots.New($"{effect.Lead}, {effect.Comparison}", left: 58, bottom: 40)
            .With(AxisPosition.Bottom, band, Plots.Categories([.. intervals.Select(one => $"{one.FromMs:0}–{one.ToMs:0} ms")]))
            .Y($"%{effect.Condition.Measure}", 0, 1.08 * after.Concat(control).Max(bar => bar.Mean + bar.Sd))
            .Bars(after.Select(bar => new DataPoint(bar.X, bar.Mean)), 1.8 * Apart, Plots.Vermilion, "stimulus")
            .Bars(control.Select(bar => new DataPoint(bar.X, bar.Mean)), 1.8 * Apart, Plots.Blue, "control")
            .Spans(after.Concat(control).Select(bar => (bar.X, bar.Mean - bar.Sd, bar.Mean + bar.Sd)), OxyColors.Black);
        plot.TitleFontSize = 11;
        return plot;
    }
}
