using System.CommandLine;
using Lims.Acquisition.Core.Formats;
using Lims.Cli.Local;
using Lims.Cli.Offline;
using Lims.Cli.Remote;
using Lims.Cli.Terminal;
using Lims.Contracts.Protocols;
using Lims.Reporting.Core.Results;
using Lims.Signals;
using Lims.Simulators;

namespace Lims.Cli.Commands;

internal static class DemoCommand
{
    private const string Protocol = "magnetic-2010";

    public static Command Create() => new Command("demo", "Start Lims and take a simulated recording to a verdict and a report").Does(Run);

    private static async Task Run(Call call)
    {
        var home = Home.FromEnvironment();
        using var scratch = new ScratchFolder();
        var protocol = BuiltInProtocols.Named(Protocol);
        using (var file = File.Create(scratch["demo.edf"]))
            SimulatedRecording.Write(file, EvokedProtocol.Of(protocol), new() { FieldResponse = SimulateCommand.PlantedMicrovolts }, trialsPerBlock: 70, rateHz: 500);

        try
        {
            await new Installation(home).Up(call.Cancel);
        }
        catch (ServersUnavailableException missing)
        {
            Output.Progress($"{missing.Message} The demo goes on without servers.");
            using var analysis = LocalAnalysis.Run(RecordingFiles.Open(scratch["demo.edf"]), protocol, new());
            Finish(call, AnalysisResult.From(analysis.History), AnalyzeCommand.Save(analysis, home["reports", "demo"]));
            return;
        }

        using var lims = Connection.Open();
        var details = new V1.ImportDetails { Study = "demo", Subject = "simulated-1", Protocol = new() { Name = Protocol }, Create = true };
        var result = await lims.Await((await lims.Import(details, [scratch["demo.edf"]], call.Cancel)).AnalysisId, call.Cancel);
        Output.Progress($"Lims keeps running: `lims audit log {result.Id}` tells every decision, and `lims down` stops it.");
        var report = lims.Results.GetReport(new() { Id = result.Id }, cancellationToken: call.Cancel);
        Finish(call, result, await report.SaveTo(home["reports", $"report-{result.Id}.html"], call.Cancel));
    }

    private static void Finish(Call call, AnalysisResult result, string report)
    {
        call.Output.Show(result);
        call.Output.Line($"Report: {report}");
    }
}
