using System.CommandLine;
using Lims.Bench;
using Lims.Cli.Terminal;

Option<int> Count(string name, int usually) => new(name) { DefaultValueFactory = _ => usually };
var (recordings, seed, trials, seconds, listed) =
    (Count("--recordings", 200), Count("--seed", 1), Count("--trials", 160), Count("--seconds", 300), Count("--recordings", 5000));
var file = new Argument<string>("FILE") { Description = "A real EEG recording" };

Command InFreshLab(Command command, Func<Call, ScratchLab, Task<object>> measure) => command.Does(async call =>
{
    await using var lab = new ScratchLab(call.Cancel);
    await lab.Up();
    Output.Verbatim(Output.ToJson(await measure(call, lab)));
});

return await Runner.Run(
    new RootCommand("Benchmarks and the fault run. Each starts an installation of its own, and removes it.")
    {
        Output.JsonOption,
        new Command("kernel", "The recurrence kernel on one core") { file }.Does(call => Output.Verbatim(Output.ToJson(KernelBench.Run(call.Need(file))))),
        InFreshLab(new("idle", "The time to start, and the cost of doing nothing"), (_, lab) => ServiceBench.Idle(lab)),
        InFreshLab(new("latency", "From a sealed recording to its report") { trials }, (call, lab) => ServiceBench.Latency(lab, call.Get(trials))),
        InFreshLab(
            new("burst", "Many recordings at once, against the bare analysis") { recordings }, (call, lab) => ServiceBench.Burst(lab, call.Get(recordings))),
        InFreshLab(new("live", "128 channels at 10 kHz in real time") { seconds }, (call, lab) => LiveBench.Run(lab, call.Get(seconds))),
        InFreshLab(new("console", "Lists, and pans over eight hours") { listed }, (call, lab) => ConsoleBench.Run(lab, call.Get(listed))),
        InFreshLab(new("faults", "Import while parts are killed and messages repeat") { recordings, seed }, async (call, lab) =>
            await new FaultRun(lab.Home, lab.Broker, call.Get(seed), call.Cancel).Run(call.Get(recordings))),
    },
    args);
