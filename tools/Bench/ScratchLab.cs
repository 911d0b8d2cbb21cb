using System.Diagnostics;
using Lims.Cli.Remote;
using Lims.Cli.Terminal;
using Lims.Installation;
using Lims.Signals;

namespace Lims.Bench;

/// <summary>An installation that lasts for one measurement.</summary>
/// <param name="keptIn">A folder in which it outlasts the measurement instead.</param>
internal sealed class ScratchLab(CancellationToken cancel, string? keptIn = null) : IAsyncDisposable
{
    public ScratchFolder Folder { get; } = new();

    public List<ScratchDisk> Disks { get; } = [];

    public Home Home => new(Path.GetFullPath(keptIn ?? Folder["home"]));

    public string Broker => Servers.Of(Home, Setup.Need(Home)).Broker;

    public CancellationToken Cancel => cancel;

    public static async Task<double> SecondsOf(Func<Task> work)
    {
        var clock = Stopwatch.StartNew();
        await work();
        return Math.Round(clock.Elapsed.TotalSeconds, 3);
    }

    public Task Up() => new LocalInstallation(Home).Up(Output.Progress, cancel);

    /// <summary>Before it is up: puts the home, and its blobs, each on a disk of its own, where that is possible.</summary>
    public async Task MountDisks()
    {
        foreach (var folder in new[] { Home.Root, Home["blobs"] })
        {
            if (await ScratchDisk.Mount(folder, Folder[$"{Disks.Count}.disk"], 24L << 30, cancel) is { } disk) Disks.Add(disk);
        }
    }

    public Connection Connect() => Connection.Local(Home, cancel);

    /// <summary>The processor time so far and the memory now, of every part and its children. Shared pages count once.</summary>
    public (double CpuSeconds, double Megabytes) Cost()
    {
        var parts = Directory.GetFiles(Home["run"], "*.pid").Select(path => new Daemon(Home, Path.GetFileNameWithoutExtension(path)).Pid).OfType<int>();
        var all = parts.SelectMany(ProcFiles.WithChildren).ToList();
        return (all.Sum(ProcFiles.CpuSeconds), all.Sum(pid => ProcFiles.Kilobytes($"/proc/{pid}/smaps_rollup", "Pss")) >> 10);
    }

    public async ValueTask DisposeAsync()
    {
        await new LocalInstallation(Home).Down(CancellationToken.None);
        foreach (var disk in Disks.AsEnumerable().Reverse()) await disk.DisposeAsync();
        Folder.Dispose();
    }
}
