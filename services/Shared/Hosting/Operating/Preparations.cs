using Lims.Hosting.Messaging;

namespace Lims.Hosting.Operating;

/// <summary>Work that a service must have done once after its start, before it is ready.</summary>
internal interface IPrepares
{
    Task Prepare(CancellationToken cancel);
}

internal sealed class Preparations(IEnumerable<IPrepares> all, ILogger<Preparations> logger) : BackgroundService
{
    public bool AreDone => ExecuteTask is { IsCompletedSuccessfully: true };

    protected override async Task ExecuteAsync(CancellationToken stoppingToken)
    {
        var patiently = Outages.WaitOut(logger, _ => !stoppingToken.IsCancellationRequested);
        foreach (var work in all) await patiently.ExecuteAsync(async cancel => await work.Prepare(cancel), stoppingToken);
    }
}
