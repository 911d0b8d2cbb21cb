using System.CommandLine;
using System.Security.Cryptography;
using Lims.Acquisition.Core.Formats;
using Lims.Cli.Remote;
using Lims.Cli.Terminal;
using Lims.Contracts;
using Lims.Contracts.Protocols;
using Lims.Installation;
using Lims.Offline;
using Lims.Reporting.Core.Results;
using Lims.Signals;
using Lims.Simulators;
using Lims.Simulators.Heads;
using Lims.Simulators.Rigs;
using Lims.V1;

namespace Lims.Cli.Commands;

internal static class DemoCommand
{
    private const string Protocol = "magnetic-2010";

    private static readonly HeadSettings Responder = new() { FieldResponse = HeadOptions.PlantedMicrovolts };

    private static readonly Option<bool> Study = new("--study") { Description = "Fill a small planned study instead, to show the console in use" };

    public static Command Create() =>
        new Command("demo", "Start Lims, and run a whole session on the simulated rig, from consent to report") { Study }.Does(Run, "demo", "demo --study");

    private static async Task Run(Call call)
    {
        var home = Home.FromEnvironment();
        var ownRig = new RefusedException($"{home.Root} has a rig of its own, which the demo must not drive; set LIMS_HOME to another folder.");
        if (File.Exists(home["rig.yaml"])) throw ownRig;
        try
        {
            await new LocalInstallation(home).Up(Output.Progress, call.Cancel);
        }
        catch (ServersUnavailableException missing) when (!call.Get(Study))
        {
            Output.Progress($"{missing.Message} The demo goes on without servers, on a simulated file.");
            AnalyseFile(call, home);
            return;
        }

        using var lims = Connection.Local(home, call.Cancel);
        // RigControl may still run on a rig file that has been moved away since.
        if (!(await lims.Rig.ListRigsAsync(new())).Rigs.Any(rig => rig is { Answering: true, Simulated: true })) throw ownRig;
        var simulator = new LocalSimulator(home, Setup.Need(home));
        if (call.Get(Study))
        {
            using var study = await DemoStudy.Begin(home, simulator, lims, call.Cancel);
            var results = await study.Fill();
            var next = "`lims open` shows the study in the console, with a review, an approval and a visit waiting for you.";
            call.Output.Answer(new { Study = study.Name, Results = results.Id, results.Summary }, $"Study {study.Name}: {results.Summary}\n{next}");
            return;
        }

        var key = new SubjectKey { Study = "demo", Subject = $"simulated-{RandomNumberGenerator.GetHexString(4, lowercase: true)}" };
        await lims.Laboratory.RegisterStudyAsync(new() { Study = key.Study, Title = "Simulated subjects with a planted response" });
        await lims.Laboratory.RegisterSubjectAsync(new() { Key = key });
        await lims.Laboratory.GiveConsentAsync(new() { Key = key, Form = "simulated" });
        await lims.Laboratory.RecordImpedancesAsync(new() { Key = key, Kilohms = { ["all"] = 4 } });
        await lims.Rig.CalibrateAsync(new() { Output = "coils", Drive = 0.1 });

        // Sound has no model, so its calibration is doubted until a second drive agrees.
        foreach (var drive in new[] { 0.02, 0.03 }) await lims.Rig.CalibrateAsync(new() { Output = "sound", Drive = drive });
        var request = new StartSessionRequest { Study = key.Study, Subject = key.Subject, Protocol = new() { Name = Protocol } };
        var session = await StartWith(new() { Head = Responder }, request, lims, simulator, call.Cancel);
        Output.Progress($"The web console is at {Setup.Need(home).HttpAddress(Services.Reporting)}; `lims open` signs you in.");
        Output.Progress("Lims keeps running afterwards: `lims audit log demo` tells every decision, and `lims down` stops it.");
        await SessionView.Follow(call, lims, session);
    }

    // The session keeps the head that it started with. Later sessions must not find its planted response.
    public static async Task<string> StartWith(
        Scenario scenario, StartSessionRequest request, Connection lims, LocalSimulator simulator, CancellationToken cancel)
    {
        await simulator.Set(scenario, cancel);
        try
        {
            return (await lims.Sessions.StartAsync(request, cancellationToken: cancel)).Session;
        }
        finally
        {
            await simulator.Set(new() { Head = new() { Seed = HeadOptions.AnySeed } }, CancellationToken.None);
        }
    }

    private static void AnalyseFile(Call call, Home home)
    {
        using var scratch = new ScratchFolder();
        var protocol = BuiltInProtocols.Named(Protocol);
        using (var file = File.Create(scratch["demo.edf"]))
            SimulatedRecording.Write(file, EvokedProtocol.Of(protocol), Responder, trialsPerBlock: 70, rateHz: 500);
        using var analysis = LocalAnalysis.Run(RecordingFiles.Open(scratch["demo.edf"]), protocol, new());
        var report = Common.Folder(home.Folder("reports", "demo")).Save(analysis);
        call.Output.Show(AnalysisResult.From(analysis.History) with { Report = report });
    }
}
