using System.IO.Compression;
using System.Text;
using Lims.Contracts;
using OxyPlot;

namespace Lims.Reporting.Core.Figures;

/// <param name="Svg">Is made on another thread, so that figures which are made in a row are drawn side by side.</param>
/// <param name="Data">Gives the CSV.</param>
internal sealed record Drawing(Task<string> Svg, Func<string> Data);

internal sealed record Figure(string Title, string Caption, Drawing Drawing)
{
    public string Svg => Drawing.Svg.GetAwaiter().GetResult();

    /// <summary>Each figure as SVG, and its data as CSV, under paths with forward slashes.</summary>
    public static IEnumerable<(string Path, string Text)> Files(IEnumerable<Figure> figures) => figures.Index().SelectMany(one =>
    {
        var name = one.Item.FileName(one.Index + 1);
        return new[] { (name, one.Item.Svg), ($"data/{Path.ChangeExtension(name, "csv")}", one.Item.Drawing.Data()) };
    });

    /// <summary>The stream need not be seekable.</summary>
    public static void WriteZip(IReadOnlyList<Figure> figures, Stream output)
    {
        if (figures.Count == 0) throw new RefusedException("These results have no figure.");
        using var zip = new ZipArchive(output, ZipArchiveMode.Create, leaveOpen: true);
        var captions = string.Concat(figures.Select((figure, index) => $"Figure {index + 1}. {figure.Title}. {figure.Caption}\n\n"));
        foreach (var (path, text) in Files(figures).Append(("captions.txt", captions)))
        {
            using var entry = zip.CreateEntry(path, CompressionLevel.Fastest).Open();
            entry.Write(Encoding.UTF8.GetBytes(text));
        }
    }

    /// <summary>A name that is safe for a file, whatever the title holds.</summary>
    public string FileName(int number)
    {
        var letters = string.Concat(Title.Take(80).Select(c => char.IsAsciiLetterOrDigit(c) ? char.ToLowerInvariant(c) : ' '));
        return $"{number:00}-{string.Join('-', letters.Split(' ', StringSplitOptions.RemoveEmptyEntries))}.svg";
    }

    /// <summary>Draws plots, each in its own rectangle, into one SVG. Simulated data are marked inside it, since figures travel alone.</summary>
    public static Drawing Draw(IReadOnlyList<(PlotModel Plot, OxyRect Place)> panels, bool simulated) =>
        new(Task.Run(() => Render(panels, simulated)), () => FigureData.Of([.. panels.Select(panel => panel.Plot)], simulated));

    public static Drawing Grid(IReadOnlyList<PlotModel> plots, int columns, double width, double height, bool simulated) =>
        Draw([.. plots.Select((plot, i) => (plot, new OxyRect(i % columns * width, i / columns * height, width, height)))], simulated);

    private static string Render(IReadOnlyList<(PlotModel Plot, OxyRect Place)> panels, bool simulated)
    {
        var key = new FigureKey(panels.Select(panel => panel.Plot), panels.Max(panel => panel.Place.Right));
        var (width, height) = (panels.Max(panel => panel.Place.Right), key.Height + panels.Max(panel => panel.Place.Bottom) + (simulated ? 16 : 0));
        var svg = new MemoryStream();
        using (var canvas = new Canvas(svg, width, height))
        {
            foreach (var (plot, place) in panels)
            {
                ((IPlotModel)plot).Update(updateData: true);
                ((IPlotModel)plot).Render(canvas, place.Offset(0, key.Height));
                if (plot.GetLastPlotException() is { } error) throw new InvalidOperationException("A figure could not be drawn.", error);
            }
            key.Draw(canvas);
            Letter(canvas, [.. panels.Where(panel => panel.Plot.Title is not null).Select(panel => panel.Place.Offset(2, key.Height + 3).TopLeft)]);
            if (simulated) ((IRenderContext)canvas).DrawText(new ScreenPoint(4, height - 14), "Simulated data", Plots.Grey, Plots.Font, 10);
            canvas.Complete();
            canvas.Flush();
        }
        // Without a view box, browsers and editors crop the drawing where they should scale it.
        return Encoding.UTF8.GetString(svg.ToArray()).TrimStart('\uFEFF').Replace("<svg ", $"<svg viewBox=\"0 0 {width} {height}\" ");
    }

    /// <summary>A panel without a title belongs to the one above it.</summary>
    private static void Letter(IRenderContext canvas, List<ScreenPoint> corners)
    {
        static string Name(int index) => (index < 26 ? "" : Name((index / 26) - 1)) + (char)('A' + (index % 26));
        foreach (var (index, corner) in corners.Count > 1 ? corners.Index() : [])
            canvas.DrawText(corner, Name(index), OxyColors.Black, Plots.Font, 13, FontWeights.Bold);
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
