using JasperFx;
using Marten.Events.Daemon.Coordination;

namespace Lims.Hosting.Messaging;

/// <summary>
/// After the database restarts, two replicas can relay at once for a moment. Marten stops the one whose progress is then out of order,
/// and never starts it again, though it may be the one that holds the lock.
/// </summary>
internal sealed partial class RelayRestarter(IProjectionCoordinator coordinator, TimeProvider clock, ILogger<RelayRestarter> logger) : BackgroundService
{
    protected override async Task ExecuteAsync(CancellationToken stoppingToken)
    {
        using var rounds = new PeriodicTimer(TimeSpan.FromSeconds(3), clock);
        var untilDone = Outages.WaitOut(logger, _ => true);
        while (await rounds.WaitForNextTickAsync(stoppingToken)) await untilDone.ExecuteAsync(RestartIfStopped, stoppingToken);
    }

    private async ValueTask RestartIfStopped(CancellationToken cancel)
    {
        if (!coordinator.DaemonForMainDatabase().CurrentAgents().Any(agent => agent.Status == AgentStatus.Stopped)) return;
        LogRestart(logger);
        try
        {
            await coordinator.PauseAsync();
        }
        finally
        {
            if (!cancel.IsCancellationRequested) await coordinator.ResumeAsync();
        }
    }

    [LoggerMessage(LogLevel.Warning, "The relay has stopped, and is started again.")]
    private static partial void LogRestart(ILogger logger);
}
