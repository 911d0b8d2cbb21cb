using Lims.Cli.Terminal;
using Lims.Installation;

namespace Lims.Bench;

/// <summary>Faults of the whole installation. Afterwards only what was killed is started again; the rest must heal by itself.</summary>
/// <param name="disks">That of the home and that of its blobs; empty where none can be mounted.</param>
internal sealed class Disasters(Home home, IReadOnlyList<ScratchDisk> disks, CancellationToken cancel)
{
    public const string FullDisk = "full disk", StalledBlobs = "stalled blobs", WipedBroker = "wiped broker", Everything = "everything";

    private static readonly TimeSpan Lasting = TimeSpan.FromSeconds(20);

    public string[] Kinds => disks.Count > 0 ? [FullDisk, StalledBlobs, WipedBroker, Everything] : [WipedBroker, Everything];

    public Task Strike(string kind, IReadOnlyList<LocalService> replicas) => kind switch
    {
        FullDisk => Task.WhenAll(disks.Select(disk => disk.FullWhile(Task.Delay(Lasting, cancel), cancel))),
        StalledBlobs => disks[^1].FrozenWhile(Task.Delay(Lasting, cancel), cancel),
        WipedBroker => WipeBroker(),
        _ => KillEverything(replicas),
    };

    private async Task WipeBroker()
    {
        using var turn = await home.Lock(cancel);
        var rabbit = new PrivateRabbit(home, Setup.Need(home));
        await rabbit.Wipe(cancel);
        await rabbit.Start(cancel);
        await rabbit.WaitUntilReady(cancel);
    }

    private async Task KillEverything(IReadOnlyList<LocalService> replicas)
    {
        var parts = Directory.GetFiles(home["run"], "*.pid").Select(path => new Daemon(home, Path.GetFileNameWithoutExtension(path)));
        await Task.WhenAll(parts.Select(part => part.Stop(cancel, "KILL")));
        // PostgreSQL's workers take a moment to see that it has gone.
        await Task.Delay(2000, cancel);
        await new LocalInstallation(home).Up(Output.Progress, cancel);
        await Task.WhenAll(replicas.Select(replica => replica.Join(null, cancel)));
    }
}
