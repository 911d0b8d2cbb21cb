using System.CommandLine;
using Lims.Acquisition.Core.Formats;
using Lims.Cli.Terminal;
using Lims.Contracts;
using Lims.Contracts.Protocols;
using Lims.Simulators;

namespace Lims.Cli.Commands;

internal static class SimulateCommand
{
    private static readonly Option<string> Out = new("--out") { Description = "The file to write", Required = true };
    private static readonly Option<int> Trials = new("--trials") { Description = "Trials in each block; for DC-EEG, minutes", DefaultValueFactory = _ => 60 };
    private static readonly Option<int> Rate = new("--rate") { Description = "Samples a second", DefaultValueFactory = _ => 500 };

    public static Command Create() =>
        new Command("simulate", "Write a synthetic recording, labelled so (no server needed)") { Common.Protocol, Out, Trials, Rate }
            .With(HeadOptions.All)
            .Does(Run, "simulate --protocol electric-2009 --response --out planted.edf", "simulate --protocol magnetic-2010 --seed 7 --out quiet.edf");

    private static void Run(Call call)
    {
        if (call.Get(Trials) is < 1 or > 5000) throw new UsageException("--trials must lie between 1 and 5,000.");
        if (call.Get(Rate) is < 100 or > 20_000) throw new UsageException("--rate must lie between 100 and 20,000.");
        var protocol = Common.LocalProtocol(call.Need(Common.Protocol)).Settings();
        var head = HeadOptions.Read(call, defaultSeed: 1, protocol is DcProtocol);
        var path = Path.GetFullPath(call.Need(Out));
        if (File.Exists(path) && !IsSimulated(path)) throw new RefusedException($"{path} exists and is not a simulated recording; choose another name.");
        using (var file = File.Create(path)) SimulatedRecording.Write(file, protocol, head, call.Get(Trials), call.Get(Rate));
        call.Output.Answer(
            new { File = path, Simulated = true, Response = head.FieldResponse > 0 },
            $"Wrote a simulated recording with {(head.FieldResponse > 0 ? "a planted" : "no")} response: {path}");
    }

    private static bool IsSimulated(string path)
    {
        try
        {
            return new FileInfo(path).Length == 0 || RecordingFiles.Open(path).Simulated;
        }
        catch (RefusedException)
        {
            return false;
        }
    }
}
