using System.CommandLine;
using Lims.Cli.Local;
using Lims.Cli.Terminal;
using Lims.Contracts;

namespace Lims.Cli.Commands;

internal static class InstallationCommands
{
    public static IEnumerable<Command> Create() =>
    [
        new Command("up", "Start whatever is not running: PostgreSQL, RabbitMQ and the services, under $LIMS_HOME").Does(Up),
        new Command("status", "Show what is running, and where").Does(Status),
        new Command("down", "Stop everything; the data stay").Does(Down),
    ];

    private static async Task Up(Call call)
    {
        await new Installation(Home.FromEnvironment()).Up(call.Cancel);
        await Status(call);
    }

    private static async Task Status(Call call)
    {
        var home = Home.FromEnvironment();
        var parts = await new Installation(home).Status(call.Cancel);
        var ready = parts.All(part => part.State == PartState.Ready);
        call.Output.Answer(new { Home = home.Root, Ready = ready, Parts = parts }, () =>
        {
            call.Output.Table(["Part", "State", "Address", "Process"], parts.Select(part => new object?[] { part.Name, part.State.Name(), part.Address, part.Pid }));
            call.Output.Line($"Data are in {home.Root}, with the folders logs and inbox.");
        });
        if (!ready) throw new RefusedException($"Not ready: {Words.List(parts.Where(p => p.State != PartState.Ready).Select(p => p.Name))}; run `lims up`.");
    }

    private static async Task Down(Call call)
    {
        var home = Home.FromEnvironment();
        await new Installation(home).Down(call.Cancel);
        call.Output.Answer(new { Home = home.Root, Ready = false }, $"Stopped. The data stay in {home.Root}.");
    }
}
