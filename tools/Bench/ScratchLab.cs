using System.Diagnostics;
using Lims.Cli.Local;
using Lims.Cli.Remote;
using Lims.Signals;

namespace Lims.Bench;

/// <summary>An installation that lasts for one measurement. Its costs are read from Linux's /proc.</summary>
internal sealed class ScratchLab(CancellationToken cancel) : IAsyncDisposable
{
    public ScratchFolder Folder { get; } = new();

    public Home Home => new(Folder["home"]);

    public string Broker => Servers.Of(Home, Setup.Need(Home)).Broker;

    public CancellationToken Cancel => cancel;

    public static async Task<double> SecondsOf(Func<Task> work)
    {
        var clock = Stopwatch.StartNew();
        await work();
        return Math.Round(clock.Elapsed.TotalSeconds, 3);
    }

    public Task Up() => new Installation(Home).Up(cancel);

    public Connection Connect() => Connection.Local(Home, cancel);

    /// <summary>The processor time so far and the memory now, of every part and its children. Shared pages count once.</summary>
    public (double CpuSeconds, double Megabytes) Cost()
    {
        var parts = Directory.GetFiles(Home["run"], "*.pid").Select(path => new Daemon(Home, Path.GetFileNameWithoutExtension(path)).Pid).OfType<int>();
        var costs = parts.SelectMany(WithChildren).Select(pid => (
            Cpu: Read($"/proc/{pid}/stat").Split(") ")[^1].Split(' ').Skip(11).Take(4).Sum(double.Parse) / 100,
            Kilobytes: Read($"/proc/{pid}/smaps_rollup").Split('\n').Where(line => line.StartsWith("Pss:", StringComparison.Ordinal))
                .Sum(line => double.Parse(line[4..^2])))).ToList();
        return (costs.Sum(cost => cost.Cpu), Math.Round(costs.Sum(cost => cost.Kilobytes) / 1024));
    }

    public async ValueTask DisposeAsync()
    {
        await new Installation(Home).Down(CancellationToken.None);
        Folder.Dispose();
    }

    private static IEnumerable<int> WithChildren(int pid) =>
        Directory.GetDirectories("/proc").Select(folder => Path.GetFileName(folder)).Where(name => char.IsDigit(name[0]))
        .Where(name => Read($"/proc/{name}/stat").Split(") ")[^1].Split(' ').ElementAtOrDefault(1) == $"{pid}").Select(int.Parse).Prepend(pid);

    private static string Read(string path)
    {
        try
        {
            return File.ReadAllText(path);
        }
        catch (Exception gone) when (gone is IOException or UnauthorizedAccessException)
        {
            return "";
        }
    }
}
