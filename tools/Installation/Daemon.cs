using System.Diagnostics;
using Lims.Contracts;

namespace Lims.Installation;

/// <summary>A process that outlives the command that started it. It is known by its id and its start, since ids are reused.</summary>
internal sealed class Daemon(Home home, string name)
{
    private static readonly TimeSpan StartLimit = TimeSpan.FromMinutes(3);
    private static readonly TimeSpan StopLimit = TimeSpan.FromSeconds(40);

    public string Log => Path.Combine(home.Logs, $"{name}.log");

    public int? Pid => File.Exists(PidFile) && File.ReadAllText(PidFile).Split(' ', 2) is [var id, var birth]
        && int.TryParse(id, out var pid) && BirthOf(pid) == birth ? pid : null;

    /// <summary>Whether it runs, and is so young that it need not be ready.</summary>
    public bool IsStarting => Pid is not null && DateTime.UtcNow - File.GetLastWriteTimeUtc(PidFile) < StartLimit;

    private string PidFile => home["run", $"{name}.pid"];

    /// <summary>The same .NET host that runs this command, on a program that lies beside it.</summary>
    public static Launch Dotnet(string assembly, params string[] arguments) => new(
    [
        Path.GetFileNameWithoutExtension(Environment.ProcessPath) == "dotnet"
            ? Environment.ProcessPath!
            : Path.GetFullPath(Path.Combine(System.Runtime.InteropServices.RuntimeEnvironment.GetRuntimeDirectory(), "../../../dotnet")),
        Path.Combine(AppContext.BaseDirectory, $"{assembly}.dll"), .. arguments,
    ]);

    public void Start(Launch launch)
    {
        home.Folder("logs");
        // A session of its own keeps Ctrl-C in this terminal from reaching it.
        string[] words =
            ["/bin/sh", "-c", """log=$1; shift; umask 077; exec "$@" >>"$log" 2>&1 </dev/null""", "sh", Log, Launch.Find("setsid") ?? "nohup", .. launch.Words];
        using var process = Process.Start((launch with { Words = words }).StartInfo())!;
        File.WriteAllText(PidFile, $"{process.Id} {BirthOf(process.Id)}");
    }

    public async Task WaitUntil(Func<Task<bool>> ready, CancellationToken cancel)
    {
        for (var waited = Stopwatch.StartNew(); !await ready(); await Task.Delay(100, cancel))
        {
            if (Pid is null) throw new RefusedException($"{name} stopped while it was starting; its log is {Log}.");
            if (waited.Elapsed > StartLimit) throw new RefusedException($"{name} is not ready after {StartLimit.TotalMinutes} minutes; its log is {Log}.");
        }
    }

    public async Task Stop(CancellationToken cancel, string signal = "TERM")
    {
        if (Pid is not { } pid) return;
        await new Launch("/bin/sh", "-c", $"kill -s {signal} {pid}").Run(cancel);
        for (var waited = Stopwatch.StartNew(); Pid is not null; await Task.Delay(50, cancel))
        {
            if (waited.Elapsed > StopLimit) await new Launch("/bin/sh", "-c", $"kill -s KILL {pid}").Run(cancel);
        }
    }

    /// <summary>When the process began, or null if it has ended.</summary>
    private static string? BirthOf(int pid)
    {
        try
        {
            if (!OperatingSystem.IsLinux()) return Process.GetProcessById(pid).StartTime.ToString("O");
            // An ended process that nobody has reaped, as happens in containers, is still listed, in state Z.
            var fields = File.ReadAllText($"/proc/{pid}/stat").Split(") ")[^1].Split(' ');
            return fields[0] is "Z" or "X" && fields[17] == "1" ? null : fields[19];
        }
        catch (Exception gone) when (gone is IOException or ArgumentException or InvalidOperationException)
        {
            return null;
        }
    }
}
