using System.CommandLine;
using Lims.Bench;
using Lims.Cli.Terminal;
using Lims.Installation;

var (recordings, inStudy, seed) = (Count("--recordings", 200), Count("--recordings", 1000), Count("--seed", 1));
var keptIn = new Option<string>("--keep") { Description = "A folder that keeps the study's installation for the next run" };
var steps = new Option<string[]>("--step") { Description = "Only pool, report, two-reports, pages, verify, tables or export" };
var (trials, rate, rounds) = (Count("--trials", 160), Count("--rate", 5000), Count("--rounds", 11));
var (seconds, channels, liveRate) = (Count("--seconds", 300), Count("--channels", 128), Count("--rate", 10_000));
var liblsl = new Option<string>("--lsl") { Description = "The path of liblsl, to record by Lab Streaming Layer" };
var file = new Argument<string>("FILE") { Description = "A real EEG recording" };
var commands = new Argument<string[]>("COMMAND") { Description = "Each in quotes", Arity = ArgumentArity.OneOrMore };

var files = new Argument<string[]>("FILE") { Description = "Resting EEG of five minutes or more, one file for each person", Arity = ArgumentArity.OneOrMore };
var (restingTrials, repeats) = (Count("--trials", 40), Count("--repeats", 8));
VerdictBench OnResting(Call call) => new(call.Need(files), call.Get(restingTrials), call.Get(repeats));

return Runner.Run(
    new RootCommand("Benchmarks and the fault run. Those that need an installation start their own, and remove it.")
    {
        Output.JsonOption,
        new Command("kernel", "The recurrence kernel on one core") { file }.Does(call => Print(KernelBench.Run(call.Need(file)))),
        new Command("race", "Whole processes, side by side") { commands, rounds }.Does(call => Print(Race.Run(call.Need(commands), call.Get(rounds)))),
        new Command("artifacts", "The verdict's false alarms under a rig's spikes and pickup") { files, restingTrials, repeats }
            .Does(call => Print(OnResting(call).Artifacts([0, 10, 30, 100, 300, 1000, 3000]))),
        new Command("bounds", "Whether a null result's bounds hold") { files, restingTrials, repeats }.Does(call => Print(OnResting(call).Bounds())),
        new Command("sham", "The verdict on a response that the sham has too") { files, restingTrials, repeats }
            .Does(call => Print(OnResting(call).SameInSham())),
        new Command("people", "The error rates of the test over people") { files, repeats }.Does(call =>
            Print(new PeopleBench([.. call.Need(files).Select(path => new RestingPerson(path, VerdictBench.Quick))], call.Get(repeats)).All())),
        InFreshLab(new("idle", "The time to start, and the cost of doing nothing"), (_, lab) => ServiceBench.Idle(lab)),
        InFreshLab(
            new("latency", "From a sealed recording to its report") { trials, rate },
            (call, lab) => ServiceBench.Latency(lab, call.Get(trials), call.Get(rate))),
        InFreshLab(
            new("burst", "Many recordings at once, against the bare analysis") { recordings, trials, rate },
            (call, lab) => new BurstBench(lab, call.Get(trials), call.Get(rate)).Run(call.Get(recordings))),
        InFreshLab(
            new("live", "A session in real time") { seconds, channels, liveRate, liblsl },
            (call, lab) => LiveBench.Run(lab, call.Get(seconds), call.Get(channels), call.Get(liveRate), call.Get(liblsl))),
        InFreshLab(new("console", "Pans over eight hours"), (_, lab) => ConsoleBench.Run(lab)),
        new Command("study", "The lists, pages, pooling, report, verification and export of one large study") { inStudy, keptIn, steps }.Does(async call =>
        {
            await using var lab = new ScratchLab(call.Cancel, call.Get(keptIn));
            await new StudyBench(lab, call.Get(inStudy), Print).Run(call.Get(steps) ?? []);
        }),
        new Command("faults", "Import while parts are killed, disks fill and stall, and messages repeat or vanish") { recordings, seed }.Does(async call =>
        {
            await using var lab = new ScratchLab(call.Cancel);
            await lab.MountDisks();
            await lab.Up();
            var disasters = Setup.Need(lab.Home).Servers == ServerKind.Private ? new Disasters(lab.Home, lab.Disks, call.Cancel) : null;
            Print(await new FaultRun(lab.Home, lab.Broker, call.Get(seed), call.Cancel, disasters).Run(call.Get(recordings)));
        }),
    },
    args);

static Option<int> Count(string name, int usually) => new(name) { DefaultValueFactory = _ => usually };

static void Print(object figures) => Output.Verbatim(Output.ToJson(figures));

static Command InFreshLab(Command command, Func<Call, ScratchLab, Task<object>> measure) => command.Does(async call =>
{
    await using var lab = new ScratchLab(call.Cancel);
    await lab.Up();
    Print(await measure(call, lab));
});
