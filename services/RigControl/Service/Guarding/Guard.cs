using System.Collections.Concurrent;
using System.Diagnostics;
using Lims.Contracts;
using Lims.Contracts.Protocols;
using Lims.RigControl.Core.Rigs;
using Lims.RigControl.Service.Generators;
using Lims.RigControl.Service.Rigs;

namespace Lims.RigControl.Service.Guarding;

/// <summary>
/// RigControl's end of the guard process: its orders and its heartbeat. A guard that dies or hangs is replaced, and the new one switches all off.
/// </summary>
internal sealed class Guard : IDisposable
{
    /// <summary>Counted in beats and not in seconds, so that a pause of this process is not blamed on the guard.</summary>
    private const int MostUnansweredBeats = 20;

    private static readonly TimeSpan BeatEvery = TimeSpan.FromMilliseconds(100);
    private static readonly TimeSpan ReplyLimit = TimeSpan.FromSeconds(20);

    private readonly LoadedRig rig;
    private readonly ConcurrentDictionary<long, TaskCompletionSource<GuardReply>> waiting = new();
    private readonly Lock writing = new();
    private Process process;
    private long lastId;
    private int unansweredBeats;
    private volatile bool hasAnswered;
    private volatile bool ending;

    public Guard(LoadedRig rig)
    {
        this.rig = rig;
        process = Launch();
        new Thread(Listen) { IsBackground = true }.Start();
        new Thread(Beat) { IsBackground = true }.Start();
    }

    /// <summary>The guard cut an output, or died.</summary>
    public event Action<string>? Tripped;

    public IEnumerable<OutputKind> Outputs => rig.File.Outputs.Where(output => rig.File[output].Driver != OutputDriver.Player);

    public async Task<string> Order(GuardVerb verb, OutputKind output, Setting? setting = null)
    {
        var id = Interlocked.Increment(ref lastId);
        var answer = waiting[id] = new(TaskCreationOptions.RunContinuationsAsynchronously);
        if (!Send(Json.Write(new GuardOrder(id, verb, output, setting)))) answer.TrySetResult(new(id, false, "The guard process is gone."));
        try
        {
            var reply = await answer.Task.WaitAsync(ReplyLimit);
            return reply.Ok ? reply.Text : throw new DeviceException(reply.Text);
        }
        catch (TimeoutException)
        {
            lock (writing) process.Kill();
            throw new DeviceException("The guard process stopped answering, and was replaced.");
        }
        finally
        {
            waiting.TryRemove(id, out _);
        }
    }

    /// <summary>Switches outputs off, all at once, and returns what went wrong with each, or null.</summary>
    public Task<(OutputKind Output, string? Trouble)[]> Off(IEnumerable<OutputKind> outputs) => Task.WhenAll(outputs.Intersect(Outputs).Select(async output =>
    {
        try
        {
            await Order(GuardVerb.Off, output);
            return (output, null);
        }
        catch (DeviceException trouble)
        {
            return (output, (string?)trouble.Message);
        }
    }));

    public void Dispose()
    {
        ending = true;
        lock (writing) process.StandardInput.BaseStream.Dispose();
        process.WaitForExit(TimeSpan.FromSeconds(10));
    }

    private Process Launch()
    {
        var start = new ProcessStartInfo(Environment.ProcessPath!, [typeof(Guard).Assembly.Location, GuardProgram.Argument])
        {
            RedirectStandardInput = true,
            RedirectStandardOutput = true,
        };
        var guard = Process.Start(start)!;
        guard.StandardInput.WriteLine(Json.Write(rig.Source));
        return guard;
    }

    private bool Send(string line)
    {
        try
        {
            lock (writing) process.StandardInput.WriteLine(line);
            return true;
        }
        catch (Exception gone) when (gone is IOException or ObjectDisposedException)
        {
            return false;
        }
    }

    private void Beat()
    {
        for (; !ending; Thread.Sleep(BeatEvery))
        {
            Send("");
            if (!hasAnswered || Interlocked.Increment(ref unansweredBeats) <= MostUnansweredBeats) continue;
            lock (writing) process.Kill();
        }
    }

    private void Listen()
    {
        while (true)
        {
            while (process.StandardOutput.ReadLine() is { } line)
            {
                (unansweredBeats, hasAnswered) = (0, true);
                if (line.Length == 0) continue;
                var reply = Json.Read<GuardReply>(line);
                if (reply.Id == 0) Tripped?.Invoke(reply.Text);
                else waiting.GetValueOrDefault(reply.Id)?.TrySetResult(reply);
            }
            if (ending) return;
            // One that cannot even start is not tried again at full speed.
            if (!hasAnswered) Thread.Sleep(TimeSpan.FromSeconds(1));
            hasAnswered = false;
            var unanswered = waiting.ToArray();
            lock (writing) process = Launch();
            foreach (var (id, answer) in unanswered) answer.TrySetResult(new(id, false, "The guard process ended."));
            Tripped?.Invoke("The guard process ended; a new one switches the outputs off.");
        }
    }
}
