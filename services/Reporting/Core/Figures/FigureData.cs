using System.Globalization;
using System.Text;
using Lims.Signals;
using OxyPlot;
using OxyPlot.Axes;
using OxyPlot.Series;

namespace Lims.Reporting.Core.Figures;

internal sealed record SeriesMeaning(string Name, Func<double, double>? TrueValue = null);

/// <summary>A value that is drawn as a colour.</summary>
internal sealed record ColouredValue(string Name, double X, double Y, double Value);

/// <summary>What a figure draws, as one tidy CSV table.</summary>
internal static class FigureData
{
    public static string Of(IReadOnlyList<PlotModel> panels, bool simulated)
    {
        var csv = new StringBuilder("panel,title,series,x,y,value,x_axis,y_axis,simulated\n");
        foreach (var (index, plot) in panels.Index())
        {
            string Axis(AxisPosition side) => Text(plot.Axes.FirstOrDefault(axis => axis.Position == side)?.Title);
            var (start, end) = ($"{index + 1},{Text(plot.Title)}", $"{Axis(AxisPosition.Bottom)},{Axis(AxisPosition.Left)},{(simulated ? "true" : "false")}");
            var cells = plot.Annotations.Select(annotation => annotation.Tag).OfType<ColouredValue>()
                .Select(cell => (cell.Name, Point: new DataPoint(cell.X, cell.Y), Value: (double?)cell.Value));
            var points = plot.Series.SelectMany(Points).Select(one => (one.Name, one.Point, Value: (double?)null));
            foreach (var (name, point, value) in points.Concat(cells).Where(one => one.Point.IsDefined()))
                csv.Append(CultureInfo.InvariantCulture, $"{start},{Text(name)},{point.X:G9},{point.Y:G9},{value:G9},{end}\n");
        }
        return csv.ToString();
    }

    private static string Text(string? text) => TidyTable.Text(text ?? "", ',');

    private static IEnumerable<(string Name, DataPoint Point)> Points(Series series, int index)
    {
        var meaning = series.Tag as SeriesMeaning ?? new(series.Title ?? $"series {index + 1}");
        IEnumerable<(string, DataPoint)> Under(string suffix, IEnumerable<DataPoint> points) =>
            points.Select(point => (meaning.Name + suffix, new DataPoint(point.X, meaning.TrueValue?.Invoke(point.Y) ?? point.Y)));
        return series switch
        {
            _ when meaning.Name == "" => [],
            AreaSeries band => Under(" low", band.Points).Concat(Under(" high", band.Points2)),
            LineSeries line => Under("", line.Points),
            ScatterSeries dots => Under("", dots.Points.Select(dot => new DataPoint(dot.X, dot.Y))),
            RectangleBarSeries bars => Under("", bars.Items.Select(bar => new DataPoint((bar.X0 + bar.X1) / 2, bar.Y1))),
            _ => [],
        };
    }
}
