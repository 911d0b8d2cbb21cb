using System.CommandLine;
using System.Security.Cryptography;
using Lims.Acquisition.Core.Formats;
using Lims.Cli.Local;
using Lims.Cli.Offline;
using Lims.Cli.Remote;
using Lims.Cli.Terminal;
using Lims.Contracts;
using Lims.Contracts.Protocols;
using Lims.Reporting.Core.Results;
using Lims.Signals;
using Lims.Simulators;
using Lims.Simulators.Heads;
using Lims.V1;

namespace Lims.Cli.Commands;

internal static class DemoCommand
{
    private const string Protocol = "magnetic-2010";

    private static readonly HeadSettings Responder = new() { FieldResponse = HeadOptions.PlantedMicrovolts };

    public static Command Create() => new Command("demo", "Start Lims, and run a whole session on the simulated rig, from consent to report").Does(Run);

    private static async Task Run(Call call)
    {
        var home = Home.FromEnvironment();
        if (File.Exists(home["rig.yaml"]))
            throw new RefusedException($"{home.Root} has a rig of its own, which the demo must not drive; set LIMS_HOME to another folder.");
        try
        {
            await new Installation(home).Up(call.Cancel);
        }
        catch (ServersUnavailableException missing)
        {
            Output.Progress($"{missing.Message} The demo goes on without servers, on a simulated file.");
            AnalyseFile(call, home);
            return;
        }

        using var lims = Connection.Local(home, call.Cancel);
        var key = new SubjectKey { Study = "demo", Subject = $"simulated-{RandomNumberGenerator.GetHexString(4, lowercase: true)}" };
        await lims.Laboratory.RegisterStudyAsync(new() { Study = key.Study, Title = "Simulated subjects with a planted response" });
        await lims.Laboratory.RegisterSubjectAsync(new() { Key = key });
        await lims.Laboratory.GiveConsentAsync(new() { Key = key, Form = "simulated" });
        await lims.Laboratory.RecordImpedancesAsync(new() { Key = key, Kilohms = { ["all"] = 4 } });
        await lims.Rig.CalibrateAsync(new() { Output = "coils", Drive = 0.1 });
        await lims.Rig.CalibrateAsync(new() { Output = "sound", Drive = 0.03 });
        await new LocalSimulator(home, Setup.Need(home)).Set(new() { Head = Responder }, call.Cancel);

        var session = await lims.Sessions.StartAsync(new() { Study = key.Study, Subject = key.Subject, Protocol = new() { Name = Protocol } });
        Output.Progress($"The web console is at {Setup.Need(home).HttpAddress(Services.Reporting)}; `lims open` signs you in.");
        Output.Progress("Lims keeps running afterwards: `lims audit log demo` tells every decision, and `lims down` stops it.");
        await SessionView.Follow(call, lims, session.Session);
    }

    private static void AnalyseFile(Call call, Home home)
    {
        using var scratch = new ScratchFolder();
        var protocol = BuiltInProtocols.Named(Protocol);
        using (var file = File.Create(scratch["demo.edf"])) SimulatedRecording.Write(
            file, EvokedProtocol.Of(protocol), Responder, trialsPerBlock: 70, rateHz: 500);
        using var analysis = LocalAnalysis.Run(RecordingFiles.Open(scratch["demo.edf"]), protocol, new());
        var report = AnalyzeCommand.Save(analysis, home.Folder("reports", "demo"));
        call.Output.Show(AnalysisResult.From(analysis.History) with { Report = report });
    }
}
