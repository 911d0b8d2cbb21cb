using Lims.Signals;
using OxyPlot;
using OxyPlot.Annotations;
using OxyPlot.Axes;
using OxyPlot.Series;

namespace Lims.Reporting.Core.Figures;

/// <summary>Values at the leads' places on a head seen from above. Nothing is interpolated between them.</summary>
internal static class ScalpMap
{
    public const double Width = 310, Height = 265;

    public static OxyPalette Sequential { get; } =
        OxyPalette.Interpolate(32, OxyColor.FromRgb(255, 255, 229), OxyColor.FromRgb(127, 205, 187), OxyColor.FromRgb(50, 140, 200));

    public static OxyPalette Diverging { get; } = OxyPalette.Interpolate(33, OxyColor.FromRgb(70, 150, 210), OxyColors.White, OxyColor.FromRgb(235, 125, 50));

    /// <summary>The leads' indices in rows from front to back, each from left to right. Those without a place come last.</summary>
    public static IEnumerable<int[]> Rows(IReadOnlyList<string> leads, int mostInRow) => leads.Index()
        .GroupBy(lead => Scalp.Row(lead.Item) ?? int.MaxValue).OrderBy(row => row.Key)
        .SelectMany(row => row.OrderBy(lead => Scalp.Place(lead.Item)?.X).Select(lead => lead.Index).Chunk(mostInRow));

    public static PlotModel Of(string title, IEnumerable<(string Lead, double Value)> values, double from, double to, OxyPalette palette, string unit)
    {
        var plot = Plots.New(title, left: 4, bottom: 4);
        plot.PlotMargins = new(4, 4, 72, 4);
        plot.Axes.Add(new LinearAxis { Position = AxisPosition.Bottom, Minimum = -1.12, Maximum = 1.12, IsAxisVisible = false });
        plot.Axes.Add(new LinearAxis { Position = AxisPosition.Left, Minimum = -1.08, Maximum = 1.16, IsAxisVisible = false });
        plot.Axes.Add(new LinearColorAxis
        {
            Position = AxisPosition.Right,
            Minimum = from,
            Maximum = to,
            Palette = palette,
            Title = unit,
            StartPosition = 0.15,
            EndPosition = 0.85,
            MinorTickSize = 0,
            IntervalLength = 35,
        });
        plot.Line(
            Enumerable.Range(0, 121).Select(i => new DataPoint(Math.Sin(Math.Tau * i / 120), Math.Cos(Math.Tau * i / 120))), OxyColors.Black, thickness: 1)
            .Named("").Line([new(-0.12, 0.993), new(0, 1.13), new(0.12, 0.993)], OxyColors.Black, thickness: 1).Named("");
        var discs = new ScatterSeries { MarkerType = MarkerType.Circle, MarkerSize = 10.5, MarkerStroke = Plots.Grey, MarkerStrokeThickness = 0.6 };
        foreach (var (lead, value) in values)
        {
            if (Scalp.Place(lead) is not { } place) continue;
            discs.Points.Add(new(place.X, place.Y, value: value));
            plot.Annotations.Add(
                new TextAnnotation
                {
                    Text = lead,
                    Tag = new ColouredValue(lead, place.X, place.Y, value),
                    TextPosition = new(place.X, place.Y),
                    FontSize = 8.5,
                    StrokeThickness = 0,
                    TextVerticalAlignment = VerticalAlignment.Middle
                });
        }
        plot.Series.Add(discs);
        return plot.Named("");
    }
}
