using OxyPlot;
using OxyPlot.Annotations;
using OxyPlot.Axes;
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

    /// <summary>Upright strokes, such as error bars.</summary>
    public static PlotModel Spans(this PlotModel plot, IEnumerable<(double X, double Low, double High)> spans, OxyColor colour) =>
        plot.Line(spans.SelectMany(span => new DataPoint[] { new(span.X, span.Low), new(span.X, span.High), DataPoint.Undefined }), colour).Named("interval");

    public static PlotModel Bars(this PlotModel plot, IEnumerable<DataPoint> tops, double width, OxyColor colour, string name)
    {
        var bars = new RectangleBarSeries { Title = name, FillColor = colour, StrokeThickness = 0, LabelFormatString = null };
        foreach (var top in tops) bars.Items.Add(new(top.X - (width / 2), 0, top.X + (width / 2), top.Y));
        plot.Series.Add(bars);
        return plot;
    }

    /// <summary>p(t) on an axis of decades, with the threshold dotted.</summary>
    public static PlotModel PValues(this PlotModel plot, IEnumerable<DataPoint> points, double alpha)
    {
        const int Decades = 4;
        var axis = new LinearAxis { Minimum = -Decades - 0.15, Maximum = 0.1, MajorStep = 1, LabelFormatter = log => $"{Math.Pow(10, log):0.####}" };
        var logs = points.Select(point => new DataPoint(point.X, Math.Max(-Decades, Math.Log10(point.Y))));
        return plot.With(AxisPosition.Left, "p", axis).Level(Math.Log10(alpha)).Line(logs, OxyColors.Black, thickness: 1).Named("p", log => Math.Pow(10, log));
    }

    /// <summary>Names the series that was added last, for the figure's data.</summary>
    /// <param name="trueValue">Undoes a scaling that was made for the drawing.</param>
    public static PlotModel Named(this PlotModel plot, string name, Func<double, double>? trueValue = null)
    {
        plot.Series[^1].Tag = new SeriesMeaning(name, trueValue);
        return plot;
    }

    public static PlotModel Moment(this PlotModel plot, double x)
    {
        plot.Annotations.Add(new LineAnnotation { Type = LineAnnotationType.Vertical, X = x, Color = Grey, LineStyle = LineStyle.Dash });
        return plot;
    }

    public static PlotModel Label(this PlotModel plot, string text, double x, double y, HorizontalAlignment side = HorizontalAlignment.Left)
    {
        plot.Annotations.Add(new TextAnnotation
        {
            Text = text,
            TextPosition = new(x, y),
            TextHorizontalAlignment = side,
            TextVerticalAlignment = VerticalAlignment.Middle,
            FontSize = 10,
            StrokeThickness = 0,
            Padding = new(2, 0, 2, 0),
            ClipByXAxis = false,
        });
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

    /// <summary>A range that holds all values, with a margin.</summary>
    public static (double From, double To) Around(IEnumerable<double> values)
    {
        var all = values.ToList();
        var span = all.Max() > all.Min() ? all.Max() - all.Min() : 1;
        return (all.Min() - (0.06 * span), all.Max() + (0.08 * span));
    }
}
