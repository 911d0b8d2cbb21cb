using System.CommandLine;
using Grpc.Core;
using Lims.Cli.Remote;
using Lims.Cli.Terminal;
using Lims.Contracts;
using Lims.Hosting.Events;
using Lims.Installation;
using Lims.V1;

namespace Lims.Cli.Commands;

/// <summary>Commands for those who run an installation, here or in a cluster.</summary>
internal static class OperatingCommands
{
    public static IEnumerable<Command> Create() =>
    [
        new Command("failed", "Messages that a service could not handle")
        {
            new Command("list", "Show them, with the reason").Asks((call, lims) => Failed(call, lims, to => to.ListFailedAsync(new()), "that wait")),
            new Command("retry", "Send them all again, once the cause is mended")
                .Asks((call, lims) => Failed(call, lims, to => to.RetryFailedAsync(new()), "sent again")),
        },
        new Command("migrate", "Prepare the database in $LIMS_DATABASE, and a role for each service with the password in $LIMS_PASSWORD_service").Does(Migrate),
        new Command("keys", "Make the keys and service tokens of a trial installation in $LIMS_HOME/keys, and start nothing").Does(MakeKeys),
    ];

    private static async Task Failed(Call call, Connection lims, Func<Operations.OperationsClient, AsyncUnaryCall<FailedMessages>> ask, string fate)
    {
        var all = new FailedMessages();
        foreach (var service in Services.All.Where(service => service != Services.RigControl)) all.MergeFrom(await ask(lims.Operations(service)));
        call.Output.Reply(all, () =>
        {
            if (all.Messages.Count > 0)
                call.Output.Table(["Service", "Event", "Time", "Reason"], all.Messages.Select(m => new[] { m.Service, m.Event, m.Time, m.Reason }));
            call.Output.Line($"Failed messages {fate}: {all.Messages.Count}.");
        });
    }

    private static async Task Migrate(Call call)
    {
        var database = OutsideServers.NamedDatabase() ?? throw new UsageException("Set LIMS_DATABASE to the owner's connection string.");
        await Migration.Run(database, service => Environment.GetEnvironmentVariable($"LIMS_PASSWORD_{service}"), call.Cancel);
        call.Output.Answer(new { Migrated = true }, "The database is ready.");
    }

    private static void MakeKeys(Call call)
    {
        var home = Home.FromEnvironment();
        var keys = new Keys(home);
        var news = keys.Ensure() ? " A key is new, so restart any services that run." : "";
        _ = (keys.TokenFileOf(Services.RigControl), keys.TokenFileOf(Services.Reporting));
        call.Output.Answer(new { Folder = home["keys"] }, $"The keys are in {home["keys"]}.{news}");
    }
}
