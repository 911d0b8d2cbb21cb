using System.CommandLine;
using Lims.Cli.Terminal;
using Lims.Contracts;
using Lims.Installation;
using Lims.Simulators.Rigs;

namespace Lims.Cli.Commands;

internal static class SimulatorCommand
{
    private static readonly Option<double?> Speed = new("--speed") { Description = "A multiple of real time; by default 200" };
    private static readonly Option<string> Play = new("--play") { Description = "A real recording to play in place of the head's own EEG" };
    private static readonly Option<bool> Hum = new("--hum") { Description = "The head hears the coils whenever they carry a current" };
    private static readonly Option<string> Fault = new("--fault")
    {
        Description = $"Inject a fault now, and change nothing else: {Words.List(Enum.GetValues<Fault>().Select(fault => fault.Name()), "or")}",
    };

    public static Command Create() =>
        new Command("simulate", "Set who sits in the simulated rig from now on (what is left out returns to its default), or inject a fault")
            .With(Speed, Play, Hum, Fault).With(HeadOptions.All)
            .Does(Run, "rig simulate --response --speed 20", "rig simulate --phantom", "rig simulate --fault cut-amplifier");

    private static async Task Run(Call call)
    {
        var simulator = new LocalSimulator(Home.FromEnvironment(), Setup.Need(Home.FromEnvironment()));
        if (call.Get(Fault) is { } fault)
        {
            await simulator.Ask($"fault {Words.Printable(fault)}", call.Cancel);
            call.Output.Answer(new { Fault = fault }, $"Injected {fault}.");
            return;
        }
        if (call.Get(Speed) is not (null or (>= 1 and <= 100_000))) throw new UsageException("--speed must lie between 1 and 100,000.");
        var scenario = new Scenario
        {
            Head = HeadOptions.Read(call, HeadOptions.AnySeed),
            Playback = call.Get(Play) is { } file ? Path.GetFullPath(Common.Existing(file)) : null,
            Speed = call.Get(Speed) ?? Scenario.UsualSpeed,
            CoilsHum = call.Get(Hum),
        };
        await simulator.Set(scenario, call.Cancel);
        var response = scenario.Head.FieldResponse > 0;
        call.Output.Answer(
            new { scenario.Speed, Response = response, scenario.Head.Seed, scenario.Playback },
            $"From the next session on, the rig runs at {scenario.Speed} times real time. "
            + $"In it sits {HeadOptions.Describe(call)}{(scenario.Playback is { } played ? $", playing {played}" : "")}.");
    }
}
