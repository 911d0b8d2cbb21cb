using System.Collections.Concurrent;
using System.Diagnostics;
using Lims.Contracts;
using Lims.Contracts.Protocols;
using Lims.RigControl.Service.Generators;
using Lims.RigControl.Service.Rigs;

namespace Lims.RigControl.Service.Guarding;

/// <summary>RigControl's end of the guard: its orders and its heartbeat. When the guard dies or hangs, this side switches the devices off itself.</summary>
internal sealed class Guard : IDisposable
{
    private const string Absent = "The rig's guard does not answer; start it with `lims up`, or see its container.";
    private static readonly TimeSpan BeatEvery = TimeSpan.FromMilliseconds(100);
    private static readonly TimeSpan GreetingLimit = TimeSpan.FromMilliseconds(500);
    private static readonly TimeSpan ArrivalLimit = TimeSpan.FromSeconds(5);
    private static readonly TimeSpan ReplyLimit = TimeSpan.FromSeconds(30);

    private readonly LoadedRig rig;
    private readonly DirectOff direct;
    private readonly OwnGuard? own;
    private readonly ConcurrentDictionary<long, TaskCompletionSource<GuardReply?>> waiting = new();

    /// <summary>The outputs that may be on, each with the order that last armed it.</summary>
    private readonly ConcurrentDictionary<OutputKind, long> armed = new();
    private volatile GuardLine? line;
    private volatile string absence = Absent;
    private volatile bool ending;
    private long lastId;
    private int unansweredBeats;

    public Guard(LoadedRig rig, bool mayStartOwn = true)
    {
        this.rig = rig;
        direct = new(rig.File, rig.GuardSocket);
        own = mayStartOwn && !rig.GuardIsApart ? new(rig.GuardSocket) : null;
        var first = Connect();
        new Thread(() => KeepConnected(first)) { IsBackground = true }.Start();
        new Thread(Beat) { IsBackground = true }.Start();
    }

    /// <summary>The guard cut an output, or was lost while one was armed.</summary>
    public event Action<string>? Tripped;

    public IEnumerable<OutputKind> Outputs => rig.File.Generators;

    /// <summary>Counted in beats and not in seconds, so that a pause of this process is not blamed on the guard. Two are left for switching off.</summary>
    private int MostUnansweredBeats => Math.Max(3, (int)Math.Round(rig.File.WatchdogSeconds / BeatEvery.TotalSeconds) - 2);

    /// <summary>Waits a moment for a guard that is starting, and fails without one.</summary>
    public async Task Need()
    {
        for (var waited = Stopwatch.StartNew(); line is null; await Task.Delay(50))
        {
            if (waited.Elapsed > ArrivalLimit) throw new DeviceException(absence);
        }
    }

    public async Task<string> Order(GuardVerb verb, OutputKind output, Setting? setting = null)
    {
        if (verb is GuardVerb.Identify or GuardVerb.Reset or GuardVerb.Arm) await Need();
        var reply = await Ask(verb, output, setting) ?? throw new DeviceException(absence);
        return reply.Ok ? reply.Text : throw new DeviceException(reply.Text);
    }

    /// <summary>
    /// Brings every generator to a known state, and returns what each says it is. One that is not needed may be unplugged, and is then left out.
    /// </summary>
    public async Task<Dictionary<OutputKind, string>> ResetAll(IReadOnlyCollection<OutputKind> needed)
    {
        var answers = await Task.WhenAll(Outputs.Select(async output =>
        {
            try
            {
                return (Output: output, Identity: (string?)await Order(GuardVerb.Reset, output));
            }
            catch (DeviceException) when (!needed.Contains(output))
            {
                return (output, null);
            }
        }));
        return answers.Where(answer => answer.Identity is not null).ToDictionary(answer => answer.Output, answer => answer.Identity!);
    }

    /// <summary>Switches outputs off, all at once: through the guard, or else directly.</summary>
    public Task<SwitchedOff[]> Off(IEnumerable<OutputKind> outputs, GuardVerb verb = GuardVerb.Off) =>
        Task.WhenAll(outputs.Intersect(Outputs).Select(async output =>
            await Ask(verb, output) is { } reply ? new(output, reply.Ok ? null : reply.Text) : await direct.Of(output)));

    public void Dispose()
    {
        ending = true;
        line?.Close();
        own?.Dispose();
    }

    /// <summary>Null where the guard is away, or is lost before it answers.</summary>
    private async Task<GuardReply?> Ask(GuardVerb verb, OutputKind output, Setting? setting = null)
    {
        var id = Interlocked.Increment(ref lastId);
        var answer = waiting[id] = new(TaskCreationOptions.RunContinuationsAsynchronously);
        var guard = line;
        try
        {
            if (guard is null) return null;
            if (verb == GuardVerb.Arm) armed[output] = id;
            guard.Send(Json.Write(new GuardOrder(id, verb, output, setting)));
            var reply = await answer.Task.WaitAsync(ReplyLimit);
            if (verb == GuardVerb.Off && reply is { Ok: true } && armed.TryGetValue(output, out var armedAt) && armedAt < id)
                armed.TryRemove(new(output, armedAt));
            return reply;
        }
        catch (TimeoutException)
        {
            guard!.Close();
            return null;
        }
        finally
        {
            waiting.TryRemove(id, out _);
        }
    }

    private GuardLine? Connect()
    {
        own?.KeepRunning();
        var found = GuardLine.TryConnect(rig.GuardSocket, GreetingLimit);
        var rigHash = found?.ReadGreeting();
        absence = rigHash is null || rigHash == rig.Hash ? Absent : "The guard runs on another rig file; run `lims down` and `lims up`.";
        if (rigHash != rig.Hash)
        {
            found?.Dispose();
            return null;
        }
        unansweredBeats = 0;
        return line = found;
    }

    private void KeepConnected(GuardLine? guard)
    {
        // Both sides may have died together, and this one be back first.
        for (var waited = Stopwatch.StartNew(); guard is null && !ending && waited.Elapsed < ArrivalLimit; guard = Connect()) Thread.Sleep(BeatEvery);
        if (guard is null && !ending) Task.WhenAll(Outputs.Select(direct.Of)).Wait();

        for (; !ending; guard = Connect())
        {
            if (guard is not null) Listen(guard);
            Thread.Sleep(2 * BeatEvery);
        }
    }

    private void Listen(GuardLine guard)
    {
        while (guard.Read() is { } text && !guard.HasEnded)
        {
            unansweredBeats = 0;
            if (text.Length == 0) continue;
            if (Parse(text) is not { } reply) break;
            if (reply.Id == 0) Tripped?.Invoke(reply.Text);
            else waiting.GetValueOrDefault(reply.Id)?.TrySetResult(reply);
        }
        line = null;
        guard.Dispose();
        var inUse = ending ? [] : armed.Keys.ToList();
        var outcomes = Task.WhenAll(inUse.Select(direct.Of)).Result;
        armed.Clear();
        var trouble = outcomes.Select(outcome => outcome.Trouble).OfType<string>().FirstOrDefault();
        if (inUse.Count > 0) Tripped?.Invoke($"The guard died or hung. {trouble ?? "RigControl switched the output off itself."}");
        foreach (var answer in waiting.Values) answer.TrySetResult(null);
    }

    /// <summary>Null for a line that the guard's death cut short.</summary>
    private static GuardReply? Parse(string text)
    {
        try
        {
            return Json.Read<GuardReply>(text);
        }
        catch (System.Text.Json.JsonException)
        {
            return null;
        }
    }

    private void Beat()
    {
        for (; !ending; Thread.Sleep(BeatEvery))
        {
            if (line is not { } guard) continue;
            if (Interlocked.Increment(ref unansweredBeats) > MostUnansweredBeats) guard.Close();
            else guard.Send("");
        }
    }
}
