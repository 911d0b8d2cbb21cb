using Grpc.Core;
using Lims.V1;

namespace Lims.Cli.Remote;

/// <summary>A session's statuses until its end, across lost connections: a gateway may cut a long call, and RigControl may restart.</summary>
internal static class SessionWatch
{
    private static readonly TimeSpan Patience = TimeSpan.FromMinutes(2);

    public static async Task Follow(Sessions.SessionsClient sessions, string session, Action<SessionStatus> show, Action onLoss, CancellationToken cancel)
    {
        // Null until the first status: a RigControl that is away from the start is an error at once.
        DateTime? lastHeard = null;
        for (var isLost = false; ; await Task.Delay(500, cancel))
        {
            try
            {
                using var watch = sessions.Watch(new() { Session = session }, cancellationToken: cancel);
                await foreach (var status in watch.ResponseStream.ReadAllAsync(cancel))
                {
                    (lastHeard, isLost) = (DateTime.UtcNow, false);
                    show(status);
                }
                return;
            }
            catch (RpcException cut) when (Calls.MayPass(cut) && DateTime.UtcNow - lastHeard < Patience && !cancel.IsCancellationRequested)
            {
                if (!isLost) onLoss();
                isLost = true;
            }
        }
    }
}
