using System.CommandLine;
using Grpc.Core;
using Lims.Cli.Remote;
using Lims.Cli.Terminal;
using Lims.Contracts;
using Lims.Contracts.Trail;

namespace Lims.Cli.Commands;

internal static class AuditCommands
{
    public static Command Create() => new("audit", "Read and check the trail")
    {
        new Command("log", "Tell the history of an analysis, a recording or a study") { Common.Id }.Asks(Log, "audit log 3f9c0a51d2e47b68"),
    };

    private static async Task Log(Call call, Connection lims)
    {
        using var log = lims.Audit.GetLog(new() { Id = call.Need(Common.Id) });
        var events = await log.ResponseStream.ReadAllAsync(call.Cancel).Select(e => Json.Read<TrailEvent>(e.Json)).ToListAsync(call.Cancel);
        call.Output.Answer(new { Events = events }, () =>
        {
            foreach (var e in events) call.Output.Line($"{e.At:yyyy-MM-dd HH:mm:ss}Z  {e.Actor,-26}  {e.Sentence()}");
        });
    }
}
