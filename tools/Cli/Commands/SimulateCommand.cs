using System.CommandLine;
using Lims.Acquisition.Core.Formats;
using Lims.Cli.Terminal;
using Lims.Contracts;
using Lims.Contracts.Protocols;
using Lims.Simulators;
using Lims.Simulators.Heads;

namespace Lims.Cli.Commands;

internal static class SimulateCommand
{
    public const double PlantedMicrovolts = 25;

    private static readonly Option<string> Out = new("--out") { Description = "The file to write", Required = true };
    private static readonly Option<bool> Response = new("--response") { Description = "Plant a response to the field's onset" };
    private static readonly Option<bool> Phantom = new("--phantom") { Description = "No brain: 1 µV of noise, large spikes, and pickup off its frequency" };
    private static readonly Option<int> Trials = new("--trials") { Description = "Trials in each block", DefaultValueFactory = _ => 60 };
    private static readonly Option<int> Rate = new("--rate") { Description = "Samples a second", DefaultValueFactory = _ => 500 };
    private static readonly Option<ulong> Seed = new("--seed") { Description = "The same seed gives the same file", DefaultValueFactory = _ => 1 };

    public static Command Create() =>
        new Command("simulate", "Write a synthetic recording, labelled so (no server needed)") { Common.Protocol, Out, Response, Phantom, Trials, Rate, Seed }.Does(
            Run, "simulate --protocol electric-2009 --response --out planted.edf", "simulate --protocol magnetic-2010 --seed 7 --out quiet.edf");

    private static void Run(Call call)
    {
        if (call.Get(Trials) is < 1 or > 5000) throw new UsageException("--trials must lie between 1 and 5,000.");
        if (call.Get(Rate) is < 100 or > 20_000) throw new UsageException("--rate must lie between 100 and 20,000.");
        var protocol = EvokedProtocol.Of(Common.LocalProtocol(call.Need(Common.Protocol)));
        var head = (call.Get(Phantom) ? HeadSettings.Phantom : new()) with { Seed = call.Get(Seed), FieldResponse = call.Get(Response) ? PlantedMicrovolts : 0 };
        var path = Path.GetFullPath(call.Need(Out));
        if (File.Exists(path) && !IsSimulated(path)) throw new RefusedException($"{path} exists and is not a simulated recording; choose another name.");
        using (var file = File.Create(path)) SimulatedRecording.Write(file, protocol, head, call.Get(Trials), call.Get(Rate));
        call.Output.Answer(
            new { File = path, Simulated = true, Response = call.Get(Response) },
            $"Wrote a simulated recording with {(call.Get(Response) ? "a planted" : "no")} response: {path}");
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
