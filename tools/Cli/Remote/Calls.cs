using System.CommandLine;
using Grpc.Core;
using Lims.Cli.Terminal;
using Lims.V1;

namespace Lims.Cli.Remote;

internal static class Calls
{
    /// <summary>A command that talks to the services.</summary>
    public static Command Asks(this Command command, Func<Call, Connection, Task> action, params string[] examples) => command.Does(
        async call =>
        {
            using var lims = await Connection.Open(call.Cancel);
            await action(call, lims);
        },
        examples);

    /// <summary>A command that adds to the records, and tells what it added.</summary>
    public static Command Adds(this Command command, Func<Call, Connection, AsyncUnaryCall<Added>> add, params string[] examples) =>
        command.Asks(
            async (call, lims) =>
            {
                var added = await add(call, lims);
                call.Output.Added(added.Events, added.Warnings.Count > 0 ? added.Warnings : null);
            },
            examples);

    /// <summary>Whether a call ended as one does whose connection is cut.</summary>
    public static bool MayPass(RpcException error) =>
        error.StatusCode is StatusCode.Unavailable or StatusCode.Internal or StatusCode.Cancelled or StatusCode.DeadlineExceeded;
}
