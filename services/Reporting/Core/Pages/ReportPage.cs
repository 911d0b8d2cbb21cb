using System.Text;
using Lims.Contracts.Events;
using Lims.Reporting.Core.Figures;

namespace Lims.Reporting.Core.Pages;

/// <summary>A report: one HTML page that loads nothing and runs nothing, and its figures as files of their own.</summary>
internal sealed record Report(Html Markup, IReadOnlyList<Figure> Figures)
{
    public string Page => Markup.ToString();

    /// <summary>Writes the page without ever holding all of it.</summary>
    public void WriteTo(Stream output)
    {
        using var writer = new StreamWriter(output, leaveOpen: true);
        Markup.WriteTo(writer);
    }
}

/// <summary>The frame that all reports share. It numbers the figures as they are placed.</summary>
internal sealed class ReportPage
{
    public const string AllSimulated = "Simulated data: no person was recorded.";

    private readonly List<Figure> figures = [];

    public static Html Banner(string text) => Html.Of($"<p class=\"banner\">{text}</p>");

    public static Html SimulatedBanner(bool simulated) => simulated ? Banner(AllSimulated) : Html.Empty;

    public static Html Warnings(IReadOnlyList<Warning> warnings) => warnings.Count == 0
        ? Html.Empty
        : Html.Of($"<ul class=\"warnings\" aria-label=\"Warnings\">{warnings.Select(warning => Html.Of($"<li>{warning.Message}</li>"))}</ul>");

    public Html Place(Figure figure)
    {
        figures.Add(figure);
        // Three bytes make four letters, so the pieces join without padding.
        var encoded = Encoding.UTF8.GetBytes(figure.Svg).Chunk(3 << 12).Select(bytes => Html.Of($"{Convert.ToBase64String(bytes)}"));
        return Html.Of($"""
            <figure><img alt="{figure.Title}" src="data:image/svg+xml;base64,{Html.Later(encoded)}">
            <figcaption><strong>Figure {figures.Count}. {figure.Title}.</strong> {figure.Caption}</figcaption></figure>
            """);
    }

    public Report Finish(string title, string about, Html body) => new(Html.Of($"""
        <!doctype html>
        <html lang="en"><head><meta charset="utf-8"><meta name="viewport" content="width=device-width, initial-scale=1">
        <meta http-equiv="Content-Security-Policy" content="default-src 'none'; img-src data:; style-src 'unsafe-inline'">
        <title>{title}</title><style>{Html.Resource("report.css")}</style></head>
        <body><main><h1>{title}</h1><p class="about">{about}</p>
        {body}
        <p class="note">For research only; this is no diagnosis.
        Add <code>--figures FILE.zip</code> to the report's command for every figure as SVG, with its data.</p>
        </main></body></html>
        """), figures);
}
