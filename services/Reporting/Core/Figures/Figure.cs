using System.Text;
using OxyPlot;

namespace Lims.Reporting.Core.Figures;

/// <param name="Drawing">Runs on another thread, so that figures which are made in a row are drawn side by side.</param>
internal sealed record Figure(string Title, string Caption, Task<string> Drawing)
{
    public string Svg => Drawing.GetAwaiter().GetResult();

    /// <summary>A name that is safe for a file, whatever the title holds.</summary>
    public string FileName(int number)
    {
        var letters = string.Concat(Title.Take(80).Select(c => char.IsAsciiLetterOrDigit(c) ? char.ToLowerInvariant(c) : ' '));
        return $"{number:00}-{string.Join('-', letters.Split(' ', StringSplitOptions.RemoveEmptyEntries))}.svg";
    }

    /// <summary>Draws plots, each in its own rectangle, into one SVG. Simulated data are marked inside it, since figures travel alone.</summary>
    public static Task<string> Draw(IReadOnlyList<(PlotModel Plot, OxyRect Place)> panels, bool simulated) => Task.Run(() => Render(panels, simulated));

    public static Task<string> Grid(IReadOnlyList<PlotModel> plots, int columns, double width, double height, bool simulated) =>
        Draw([.. plots.Select((plot, i) => (plot, new OxyRect(i % columns * width, i / columns * height, width, height)))], simulated);

    private static string Render(IReadOnlyList<(PlotModel Plot, OxyRect Place)> panels, bool simulated)

    {
        var (width, height) = (panels.Max(panel => panel.Place.Right), panels.Max(panel => panel.Place.Bottom) + (simulated ? 16 : 0));
        var svg = new MemoryStream();
        using (var canvas = new Canvas(svg, width, height))
        {
            foreach (var (plot, place) in panels)
            {
                ((IPlotModel)plot).Update(updateData: true);
                ((IPlotModel)plot).Render(canvas, place);
                if (plot.GetLastPlotException() is { } error) throw new InvalidOperationException("A figure could not be drawn.", error);
            }
            if (simulated) ((IRenderContext)canvas).DrawText(new ScreenPoint(4, height - 14), "Simulated data", Plots.Grey, Plots.Font, 10);
            canvas.Complete();
            canvas.Flush();
        }
        // Without a view box, browsers and editors crop the drawing where they should scale it.
        return Encoding.UTF8.GetString(svg.ToArray()).TrimStart('\uFEFF').Replace("<svg ", $"<svg viewBox=\"0 0 {width} {height}\" ");
    }

    /// <summary>The reader's font is unknown here, so text is given room for a wide one. No font needs to be installed.</summary>
    private sealed class Canvas(Stream svg, double width, double height)
        : SvgRenderContext(svg, width, height, isDocument: true, new PdfRenderContext(width, height, OxyColors.White), OxyColors.White, true)
    {
        public override OxySize MeasureText(string text, string fontFamily, double fontSize, double fontWeight) =>
            string.IsNullOrEmpty(text) ? OxySize.Empty : new(fontSize * text.Sum(Ems), 1.1 * fontSize);

        private static double Ems(char letter) => letter is '%' or 'M' or 'W' or 'm' ? 1 : char.IsUpper(letter) ? 0.79 : 0.64;
    }
}
