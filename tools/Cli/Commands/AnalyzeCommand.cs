using System.CommandLine;
using Lims.Cli.Terminal;
using Lims.Offline;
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

    private static void Run(Call call)
    {
        var (layout, protocol) = (call.Layout(), Common.LocalProtocol(call.Need(Common.Protocol)));
        var path = call.Need(Common.File);
        using var analysis = LocalAnalysis.Run(call.OpenRecording(path), protocol, layout, call.BadLeads(path));
        var result = AnalysisResult.From(analysis.History);
        var report = call.Get(Common.ReportFolder) is { } folder && result.State == AnalysisState.Done ? Common.Folder(folder).Save(analysis) : null;
        call.Output.Show(result with { Report = report });
    }
}
