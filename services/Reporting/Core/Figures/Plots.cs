using OxyPlot;
using OxyPlot.Annotations;
using OxyPlot.Axes;
using OxyPlot.Legends;
using OxyPlot.Series;

namespace Lims.Reporting.Core.Figures;

/// <summary>The house style: plain axes, and the colours of Okabe and Ito, which colour-blind readers can tell apart.</summary>
internal static class Plots
{
    public const string Font = "Helvetica, Arial, sans-serif";

    public static OxyColor Vermilion { get; } = OxyColor.FromRgb(213, 94, 0);

    public static OxyColor Blue { get; } = OxyColor.FromRgb(0, 114, 178);

    public static OxyColor Green { get; } = OxyColor.FromRgb(0, 158, 115);

    public static OxyColor Grey { get; } = OxyColor.FromRgb(90, 90, 90);

    public static PlotModel New(string? title = null, double left = 72, double bottom = 42) => new()
    {
        Title = title,
        TitleFontSize = 12,
        TitlePadding = 2,
        ClipTitle = false,
        DefaultFont = Font,
        DefaultFontSize = 11,
        PlotAreaBorderThickness = new OxyThickness(0),
        Padding = new OxyThickness(2, 4, 2, 2),
        PlotMargins = new OxyThickness(left, 4, 14, bottom),
    };

    public static PlotModel With(this PlotModel plot, AxisPosition position, string? title, Axis axis)
    {
        (axis.Position, axis.Title, axis.AxislineStyle, axis.MinorTickSize, axis.MajorTickSize) = (position, title, LineStyle.Solid, 0, 4);
        (axis.ClipTitle, axis.AxisTitleDistance, axis.IntervalLength) = axis.IsVertical() ? (false, 10, 24) : (false, 6, 50);
        plot.Axes.Add(axis);
        return plot;
    }

    /// <summary>An axis with a name at each whole number from 0.</summary>
    public static Axis Categories(IReadOnlyList<string> names) => new LinearAxis
    {
        Minimum = -0.5,
        Maximum = names.Count - 0.5,
        MajorStep = 1,
        LabelFormatter = place => names.ElementAtOrDefault((int)Math.Round(place)) ?? "",
    };

    public static PlotModel X(this PlotModel plot, string? title, double from = double.NaN, double to = double.NaN) =>
        plot.With(AxisPosition.Bottom, title, new LinearAxis { Minimum = from, Maximum = to });

    public static PlotModel Y(this PlotModel plot, string? title, double from = double.NaN, double to = double.NaN) =>
        plot.With(AxisPosition.Left, title, new LinearAxis { Minimum = from, Maximum = to });

    public static PlotModel Line(
        this PlotModel plot, IEnumerable<DataPoint> points, OxyColor colour, string? name = null, bool dashed = false, double thickness = 1.4)
    {
        var line = new LineSeries { Title = name, Color = colour, StrokeThickness = thickness, Dashes = dashed ? [3, 1.5] : null, MinimumSegmentLength = 0.5 };
        line.EdgeRenderingMode = EdgeRenderingMode.PreferGeometricAccuracy;
        line.Points.AddRange(points);
        plot.Series.Add(line);
        return plot;
    }

    public static PlotModel Dots(
        this PlotModel plot, IEnumerable<DataPoint> points, OxyColor colour, double size, string? name = null, MarkerType shape = MarkerType.Circle)
    {
        var dots = new ScatterSeries { Title = name, MarkerFill = colour, MarkerSize = size, MarkerType = shape, MarkerStrokeThickness = 0 };
        dots.Points.AddRange(points.Select(point => new ScatterPoint(point.X, point.Y)));
        plot.Series.Add(dots);
        return plot;
    }

    public static PlotModel Band(this PlotModel plot, IEnumerable<DataPoint> low, IEnumerable<DataPoint> high, OxyColor colour, byte opacity = 45)
    {
        var fill = OxyColor.FromAColor(opacity, colour);
        var band = new AreaSeries { Fill = fill, Color = OxyColors.Transparent, StrokeThickness = 0, MinimumSegmentLength = 0.5 };
        band.Points.AddRange(low);
        band.Points2.AddRange(high);
        plot.Series.Add(band);
        return plot;
    }

    public static PlotModel Shade(this PlotModel plot, double from, double to)
    {
        plot.Annotations.Add(
            new RectangleAnnotation { MinimumX = from, MaximumX = to, Fill = OxyColor.FromRgb(234, 234, 234), Layer = AnnotationLayer.BelowAxes });
        return plot;
    }

    public static PlotModel Level(this PlotModel plot, double y)
    {
        plot.Annotations.Add(new LineAnnotation { Type = LineAnnotationType.Horizontal, Y = y, Color = Grey, LineStyle = LineStyle.Dot });
        return plot;
    }

    public static PlotModel Key(this PlotModel plot, LegendPosition position = LegendPosition.TopRight)
    {
        plot.Legends.Add(new Legend
        {
            LegendPosition = position,
            LegendOrientation = LegendOrientation.Horizontal,
            LegendFontSize = 10,
            LegendMargin = 0,
            LegendPadding = 0,
            LegendSymbolLength = 18,
            LegendItemSpacing = 14,
        });
        return plot;
    }

    /// <summary>A range that holds all values, with room above for a key.</summary>
    public static (double From, double To) Around(IEnumerable<double> values)
    {
        var all = values.ToList();
        var span = all.Max() > all.Min() ? all.Max() - all.Min() : 1;
        return (all.Min() - (0.06 * span), all.Max() + (0.2 * span));
    }
}
