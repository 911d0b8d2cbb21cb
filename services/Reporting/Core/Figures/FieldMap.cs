using OxyPlot;
using OxyPlot.Annotations;
using OxyPlot.Axes;

namespace Lims.Reporting.Core.Figures;

/// <summary>A field's strength in a square section around the head, in bands of colour. Where it has no value, the map is grey.</summary>
internal sealed record FieldMap(string Title, string Across, double HalfWidthCm, Func<double, double, double?> Value)
{
    private const int Cells = 200;
    private const int Bands = 16;

    public IReadOnlyList<IReadOnlyList<(double X, double Y)>> Outlines { get; init; } = [];

    public static string Draw(IReadOnlyList<FieldMap> maps, double from, double to, string unit) =>
        Figure.Grid([.. maps.Select(map => map.Plot(from, to, unit))], maps.Count, 500, 415, simulated: false).Svg.GetAwaiter().GetResult();

    private PlotModel Plot(double from, double to, string unit)
    {
        var palette = OxyPalette.Interpolate(Bands, [.. OxyPalettes.Viridis(Bands).Colors]);
        var plot = Plots.New(Title).X(Across, -HalfWidthCm, HalfWidthCm).Y("Up (cm)", -HalfWidthCm, HalfWidthCm);
        plot.PlotMargins = new(60, 4, 96, 42);
        plot.With(AxisPosition.Right, unit, new LinearColorAxis { Minimum = from, Maximum = to, Palette = palette });
        // The colour bar is as wide as its ticks are long.
        plot.Axes[^1].MajorTickSize = 12;

        double Edge(double cell) => HalfWidthCm * ((2 * cell / Cells) - 1);
        OxyColor Colour(int column, int row) => Value(Edge(column + 0.5), Edge(row + 0.5)) is { } value && double.IsFinite(value)
            ? palette.Colors[(int)Math.Clamp(Bands * (value - from) / (to - from), 0, Bands - 1)]
            : OxyColors.LightGray;
        for (var row = 0; row < Cells; row++)
        {
            var colours = Enumerable.Range(0, Cells).Select(column => Colour(column, row)).ToArray();
            // Each run of one colour reaches under the next, so that no seam shows between them.
            foreach (var start in Enumerable.Range(0, Cells).Where(column => column == 0 || colours[column] != colours[column - 1]))
            {
                plot.Annotations.Add(new RectangleAnnotation
                {
                    MinimumX = Edge(start),
                    MaximumX = HalfWidthCm,
                    MinimumY = Edge(row),
                    MaximumY = Edge(row + 2),
                    Fill = colours[start],
                    Layer = AnnotationLayer.BelowSeries,
                });
            }
        }
        foreach (var outline in Outlines) plot.Line(outline.Select(point => new DataPoint(point.X, point.Y)), OxyColors.White, thickness: 2);
        return plot;
    }
}
