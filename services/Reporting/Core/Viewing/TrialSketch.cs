using System.Globalization;
using System.Text;

namespace Lims.Reporting.Core.Viewing;

/// <summary>A trial drawn small, as one SVG path for each lead. All trials share one scale, so that a large one looks large.</summary>
internal static class TrialSketch
{
    public const int Width = 480, RowHeight = 64;
    public const double RowMicrovolts = 100;

    public static List<string> Paths(TraceSet trial) => [.. trial.Traces.Select(Path)];

    private static string Path(Trace trace, int row)
    {
        var present = trace.Values.OfType<float>().Order().ToList();
        var middle = present.Count == 0 ? 0 : present[present.Count / 2];
        int Y(float value) => (int)Math.Round(RowHeight * (row + 0.5 - Math.Clamp((value - middle) / RowMicrovolts, -4, 4)));

        // Each column keeps its lowest and its highest value, so no spike is lost.
        var (path, isDrawing) = (new StringBuilder(), false);
        foreach (var column in trace.Values.Index().GroupBy(point => 2 * (point.Index * (Width / 2) / trace.Values.Count), point => point.Item))
        {
            if (column.Min() is { } low && column.Max() is { } high)
            {
                var (first, second) = column.First() < column.Last() ? (low, high) : (high, low);
                path.Append(CultureInfo.InvariantCulture, $"{(isDrawing ? ' ' : 'M')}{column.Key} {Y(first)} {column.Key + 1} {Y(second)}");
            }
            isDrawing = column.All(value => value is not null);
        }
        return path.ToString();
    }
}
