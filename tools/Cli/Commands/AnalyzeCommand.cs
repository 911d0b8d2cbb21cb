using System.CommandLine;
using Lims.Cli.Offline;
using Lims.Cli.Terminal;
using Lims.Contracts;
using Lims.Reporting.Core.Bundles;
using Lims.Reporting.Core.Pages;
using Lims.Reporting.Core.Results;

namespace Lims.Cli.Commands;

internal static class AnalyzeCommand
{
    public static Command Create() => new Command("analyze", "Run a whole analysis on a file (no server needed)")
        .With(Common.File, Common.Protocol, Common.ReportFolder, ReadingOptions.BadLead).WithLayout().WithReading()
        .Does(
            Run,
            "analyze session.edf --protocol electric-2009 --out results",
            "analyze visual.edf --protocol mine.yaml --onset square",
            "analyze rest.edf --protocol electric-2009 --every 7 --first 2");

    /// <summary>Writes the report, its figures, the result and the trail, and returns the report's path.</summary>
    public static string Save(LocalAnalysis analysis, string folder)
    {
        var path = Save(AnalysisReport.Render(analysis.History, analysis.Blobs), folder);
        File.WriteAllText(Path.Combine(folder, "result.json"), Json.Write(AnalysisResult.From(analysis.History)));
        using var bundle = File.Create(Path.Combine(folder, Bundle.DefaultName));
        analysis.Export(bundle);
        return path;
    }

    public static string Save(Report report, string folder)
    {
        if (File.Exists(folder)) throw new RefusedException($"{folder} is a file; --out needs a folder.");
        var figures = Directory.CreateDirectory(Path.Combine(folder, "figures"));
        var path = Path.GetFullPath(Path.Combine(folder, "report.html"));
        if (File.Exists(path))
        {
            Output.Progress($"Replacing the earlier report in {folder}.");
            foreach (var earlier in figures.GetFiles("??-*.svg").Where(file => file.Name[..2].All(char.IsAsciiDigit))) earlier.Delete();
        }
        foreach (var (index, figure) in report.Figures.Index()) File.WriteAllText(Path.Combine(figures.FullName, figure.FileName(index + 1)), figure.Svg);
        File.WriteAllText(path, report.Page);
        return path;
    }

    private static void Run(Call call)
    {
        var (layout, protocol) = (call.Layout(), Common.LocalProtocol(call.Need(Common.Protocol)));
        var path = call.Need(Common.File);
        using var analysis = LocalAnalysis.Run(call.OpenRecording(path), protocol, layout, call.BadLeads(path));
        var result = AnalysisResult.From(analysis.History);
        var report = call.Get(Common.ReportFolder) is { } folder && result.State == AnalysisState.Done ? Save(analysis, folder) : null;
        call.Output.Show(result with { Report = report });
    }
}
