using Lims.Contracts;
using Lims.Contracts.Trail;
using Lims.Reporting.Core.Bundles;
using Lims.Reporting.Core.Figures;
using Lims.Reporting.Core.Pages;
using Lims.Reporting.Core.Results;

namespace Lims.Offline;

/// <summary>What <c>--out</c> writes. Each method returns the report's path.</summary>
/// <param name="tell">Hears that an earlier report is replaced.</param>
internal sealed class ReportFolder(string folder, Action<string> tell)
{
    /// <summary>The report, its figures, the result and the trail.</summary>
    public string Save(LocalAnalysis analysis)
    {
        var path = Save(AnalysisReport.Render(analysis.History, analysis.Blobs));
        File.WriteAllText(Path.Combine(folder, "result.json"), Json.Write(AnalysisResult.From(analysis.History)));
        using var bundle = File.Create(Path.Combine(folder, Bundle.DefaultName));
        analysis.Export(bundle);
        return path;
    }

    public string Save(Report report)
    {
        if (File.Exists(folder)) throw new RefusedException($"{folder} is a file; --out needs a folder.");
        var figures = Directory.CreateDirectory(Path.Combine(folder, "figures"));
        var data = figures.CreateSubdirectory("data");
        var path = Path.GetFullPath(Path.Combine(folder, "report.html"));
        if (File.Exists(path))
        {
            tell($"Replacing the earlier report in {folder}.");
            foreach (var earlier in figures.GetFiles("??-*.svg").Concat(data.GetFiles("??-*.csv")).Where(IsNumbered)) earlier.Delete();
        }
        foreach (var (name, text) in Figure.Files(report.Figures)) File.WriteAllText(Path.Combine(figures.FullName, name), text);
        File.WriteAllText(path, report.Page);
        return path;
    }

    private static bool IsNumbered(FileInfo figure) => figure.Name[..2].All(char.IsAsciiDigit);
}
