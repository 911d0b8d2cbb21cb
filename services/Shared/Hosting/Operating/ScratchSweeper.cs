using Lims.Signals;

namespace Lims.Hosting.Operating;

/// <summary>A killed process leaves uploads and samples in its temporary folder, which outlasts a container's restart.</summary>
internal sealed class ScratchSweeper : BackgroundService
{
    protected override Task ExecuteAsync(CancellationToken stoppingToken) => Task.Run(() => ScratchFolder.Sweep(Path.GetTempPath()), stoppingToken);
}
