using OxyPlot;
using OxyPlot.Series;

namespace Lims.Reporting.Core.Figures;

/// <summary>One key for all panels, in rows above them, where it covers no curve. It lists each series that has a title.</summary>
internal sealed class FigureKey
{
    private const double Left = 72, RowHeight = 17, SymbolWidth = 20, LetterWidth = 6.5, Gap = 18;

    private readonly List<(Series Series, ScreenPoint At)> entries = [];

    public FigureKey(IEnumerable<PlotModel> plots, double width)
    {
        var (x, y) = (Left, RowHeight / 2);
        foreach (var series in plots.SelectMany(plot => plot.Series).Where(series => series.Title is not null).DistinctBy(series => series.Title))
        {
            var needed = SymbolWidth + 4 + (LetterWidth * series.Title.Length);
            if (x > Left && x + needed > width) (x, y) = (Left, y + RowHeight);
            entries.Add((series, new(x, y)));
            x += needed + Gap;
        }
        Height = entries.Count == 0 ? 0 : y + RowHeight;
    }

    public double Height { get; }

    public void Draw(IRenderContext canvas)
    {
        foreach (var (series, at) in entries)
        {
            series.RenderLegend(canvas, new(at.X, at.Y - 6, SymbolWidth, 12));
            canvas.DrawText(new(at.X + SymbolWidth + 4, at.Y), series.Title, OxyColors.Black, Plots.Font, 11, verticalAlignment: VerticalAlignment.Middle);
        }
    }
}
