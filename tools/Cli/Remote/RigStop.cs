using Grpc.Core;
using Lims.Cli.Terminal;
using Lims.Contracts;
using Lims.Installation;

namespace Lims.Cli.Remote;

/// <summary>Stops the rig by whatever still works. It reports only what a device has answered.</summary>
internal static class RigStop
{
    private static readonly TimeSpan BeforeGoingDirect = TimeSpan.FromSeconds(1.5);
    private static readonly TimeSpan AfterGoingDirect = TimeSpan.FromSeconds(3);
    private static readonly TimeSpan Patience = TimeSpan.FromSeconds(25);

    public static async Task<V1.CheckReply> Run(CancellationToken cancel)
    {
        var home = Home.FromEnvironment();
        var isRemote = Target.IsRemote(home);
        using var lims = await Connection.Open(cancel);
        var asking = lims.Rig.StopAsync(new(), deadline: DateTime.UtcNow + Patience, cancellationToken: cancel).ResponseAsync;
        try
        {
            return await asking.WaitAsync(isRemote ? Timeout.InfiniteTimeSpan : BeforeGoingDirect, cancel);
        }
        catch (RpcException away) when (isRemote && away.StatusCode is StatusCode.Unavailable or StatusCode.DeadlineExceeded)
        {
            throw new RefusedException("RigControl does not answer, so no output is known to be off: use the hardware switch.");
        }
        catch (Exception away) when (!isRemote && away is RpcException or TimeoutException)
        {
            var direct = await new LocalGuard(home, Setup.Need(home)).SwitchOff();

            // Leaving now would withdraw the order from a RigControl that is only slow, and its session might stay open.
            if (direct.Ok) await Task.WhenAny(asking, Task.Delay(AfterGoingDirect, cancel));
            if (asking.IsCompletedSuccessfully) return await asking;
            Output.Progress("RigControl did not take the order, so the generators were asked without it.");
            return direct;
        }
    }
}
