using System.CommandLine;
using Lims.Cli.Remote;
using Lims.Cli.Terminal;
using Lims.Contracts;
using Lims.Installation;

namespace Lims.Cli.Commands;

internal static class InstallationCommands
{
    private static readonly Option<uint> LongestWait =
        new("--longest-wait") { Description = "Fail if any work has waited for more seconds than this", DefaultValueFactory = _ => 600 };

    public static IEnumerable<Command> Create() =>
    [
        new Command("up", "Start whatever is not running: PostgreSQL, RabbitMQ and the services, under $LIMS_HOME").Does(Up),
        new Command("status", "Show what is running, and what waits or has failed") { LongestWait }
            .Does(call => Status(call, Target.IsRemote(Home.FromEnvironment()), call.Get(LongestWait))),
        new Command("down", "Stop everything; the data stay").Does(Down),
        new Command("keep", "Watch over a local installation; `lims up` runs this") { Hidden = true }
            .Does(call => new Keeper(Home.FromEnvironment()).Run(Output.Progress, call.Cancel)),
    ];

    private static async Task Up(Call call)
    {
        await new LocalInstallation(Home.FromEnvironment()).Up(Output.Progress, call.Cancel);
        // What waited while everything was down is no fault of the start.
        await Status(call, remote: false, double.PositiveInfinity);
    }

    private static async Task Status(Call call, bool remote, double longestWait)
    {
        var home = Home.FromEnvironment();
        var parts = remote ? [] : await new LocalInstallation(home).Status(call.Cancel);
        var target = remote ? await Target.Current(home, call.Cancel) : Target.Local(home, new Keys(home).OwnersToken());
        using var lims = new Connection(target, call.Cancel);
        var asked = Services.All.Where(service => remote || parts.Any(part => (part.Name, part.State) == (service, PartState.Ready)));
        var vitals = (await Task.WhenAll(asked.Select(service => lims.VitalsOf(service, call.Cancel)))).OfType<V1.Vitals>().ToList();
        Part Remote(string service) =>
            new(service, vitals.Exists(v => v.Service == service) ? PartState.Ready : PartState.NotReady, target.AddressOf(service), null, null);
        if (remote) parts = [.. Services.All.Select(Remote)];

        var ready = parts.All(part => part.State == PartState.Ready);
        var oldest = vitals.Where(v => v.OldestWaiting != "").MaxBy(v => v.OldestWaitingSeconds);
        var waiting = oldest is null ? null : $"The oldest waiting work is {oldest.OldestWaiting}, for {oldest.OldestWaitingSeconds:0} s.";
        call.Output.Answer(new { Home = home.Root, Ready = ready, target.Console, Parts = parts, Vitals = vitals.Select(Replies.ToElement) }, () =>
        {
            call.Output.Table(["Part", "State", "Address", "Process", "Queued", "Failed", "Relay lag", "Analyses"],
                from part in parts
                let v = vitals.Find(found => found.Service == part.Name)
                let analyses = v?.Analyses > 0 ? $"{v.Analyses}, {v.MeanSeconds:0.00} s each" : null
                select new object?[] { part.Name, part.State.Name(), part.Address, part.Pid, v?.Queued, v?.Failed, v?.RelayLag, analyses });
            call.Output.Line($"The console is at {target.Console}.{(remote ? "" : $" Data are in {home.Root}, with the folders logs and inbox.")}");
            call.Output.Line(waiting ?? "No work is known to wait.");
            if (vitals.Exists(v => v.Failed > 0)) call.Output.Line("Some messages have failed; see `lims failed list`.");
        });
        if (!ready)
            throw new RefusedException(
                $"Not ready: {Words.List(parts.Where(p => p.State != PartState.Ready).Select(p => p.Name))}{(remote ? "" : "; run `lims up`")}.");
        if (oldest?.OldestWaitingSeconds > longestWait) throw new RefusedException($"{waiting} That is longer than {longestWait:0} s.");
    }

    private static async Task Down(Call call)
    {
        var home = Home.FromEnvironment();
        await new LocalInstallation(home).Down(call.Cancel);
        call.Output.Answer(new { Home = home.Root, Ready = false }, $"Stopped. The data stay in {home.Root}.");
    }
}
