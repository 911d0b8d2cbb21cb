using System.CommandLine;
using Lims.Cli.Local;
using Lims.Cli.Terminal;
using Lims.Contracts;
using Lims.Simulators.Heads;
using Lims.Simulators.Rigs;

namespace Lims.Cli.Commands;

internal static class SimulatorCommand
{
    private static readonly Option<double?> Speed = new("--speed") { Description = "A multiple of real time; by default 200" };
    private static readonly Option<string> Play = new("--play") { Description = "A real recording to play in place of the head's own EEG" };
    private static readonly Option<string> Fault = new("--fault")
    {
        Description = $"Inject a fault now, and change nothing else: {Words.List(Enum.GetValues<Fault>().Select(fault => fault.Name()), "or")}",
    };

    public static Command Create() =>
        new Command("simulate", "Set who sits in the simulated rig for the next session, or inject a fault") { Speed, Play, Fault }
        .With(HeadOptions.All).Does(Run, "rig simulate --response --speed 20", "rig simulate --phantom", "rig simulate --fault cut-amplifier");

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
        var scenario =
            new Scenario
            {
                Head = HeadOptions.Read(call, (ulong)Random.Shared.NextInt64(1L << 40)),
                Playback = call.Get(Play) is { } file ? Path.GetFullPath(file) : null
            };
        await simulator.Set(scenario = scenario with { Speed = call.Get(Speed) ?? scenario.Speed }, call.Cancel);
        call.Output.Answer(
            scenario, $"The next session runs at {scenario.Speed} times real time, with {(scenario.Head.FieldResponse > 0 ? "a" : "no")} planted response.");
    }
}

/// <summary>The options that describe a simulated head.</summary>
internal static class HeadOptions
{
    public const double PlantedMicrovolts = 25;

    private static readonly Option<bool> Response = new("--response") { Description = "Plant a response to the field" };
    private static readonly Option<bool> Phantom = new("--phantom") { Description = "No brain: 1 µV of noise, large spikes, and pickup off its frequency" };
    private static readonly Option<bool> Dc = new("--dc") { Description = "DC-coupled: offsets, drift, a skin potential, shifts and slow transients" };
    private static readonly Option<uint?> Seed = new("--seed") { Description = "The same seed gives the same head" };

    public static Symbol[] All => [Response, Phantom, Dc, Seed];

    public static HeadSettings Read(Call call, ulong defaultSeed, bool dc = false) =>
        (call.Get(Phantom) ? HeadSettings.Phantom : dc || call.Get(Dc) ? HeadSettings.DcCoupled : new())
        with
        { Seed = call.Get(Seed) ?? defaultSeed, FieldResponse = call.Get(Response) ? PlantedMicrovolts : 0 };
}
