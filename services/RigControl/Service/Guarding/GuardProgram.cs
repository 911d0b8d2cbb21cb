using System.Collections.Concurrent;
using System.Net.Sockets;
using System.Runtime.InteropServices;
using Lims.Contracts;
using Lims.Contracts.Protocols;
using Lims.Hosting.Rpc;
using Lims.RigControl.Core.Rigs;
using Lims.RigControl.Service.Generators;

namespace Lims.RigControl.Service.Guarding;

/// <summary>
/// The guard: a small process, apart from RigControl, that holds the generators' ports. It switches every output off when it starts and ends,
/// when the caller that armed one goes away or falls silent, and when an exposure outlasts its time. It logs nothing.
/// </summary>
internal static class GuardProgram
{
    public const string Argument = "guard";

    /// <summary>Given to a guard that RigControl starts for itself, which ends when its standard input closes.</summary>
    public const string WithParent = "--with-parent";

    /// <summary>Where the guard keeps the rig file that it runs on, since the lab's own may be edited or moved meanwhile.</summary>
    public static string RigInUse(string socket) => $"{socket}.yaml";

    public static void Run(string source, string socket, bool endsWithParent)
    {
        var rig = RigFile.Parse(source);
        using var alive = ClaimAlone($"{socket}.alive");
        File.WriteAllText(RigInUse(socket), source);
        var outputs = rig.Generators.ToDictionary(output => output, output => new GuardedOutput(
            output, Generator.For(rig, output)!, CoilSwitch.For(rig, output), rig.MostDriveOf(output), TimeSpan.FromSeconds(rig.WatchdogSeconds)));
        var threads = outputs.Values.Select(output => new Thread(output.Run)).ToList();
        threads.ForEach(thread => thread.Start());
        try
        {
            using var listener = UnixSockets.Listen(socket);
            InBackground(() => Accept(listener, Hashes.OfLines(source), outputs));
            AwaitEnd(alive, endsWithParent);
        }
        finally
        {
            foreach (var output in outputs.Values) output.Close();
            threads.ForEach(thread => thread.Join());
            foreach (var output in outputs.Values) output.Dispose();
        }
    }

    private static FileStream ClaimAlone(string path)
    {
        try
        {
            return File.Open(path, FileMode.OpenOrCreate, FileAccess.Write, FileShare.None);
        }
        catch (IOException) when (File.Exists(path))
        {
            throw new RefusedException($"Another guard runs on this rig; it holds {path}.");
        }
    }

    private static void AwaitEnd(FileStream alive, bool endsWithParent)
    {
        var ending = new TaskCompletionSource();
        PosixSignalRegistration EndOn(PosixSignal signal) => PosixSignalRegistration.Create(signal, context =>
        {
            context.Cancel = true;
            ending.TrySetResult();
        });

        using PosixSignalRegistration term = EndOn(PosixSignal.SIGTERM), interrupt = EndOn(PosixSignal.SIGINT), hangUp = EndOn(PosixSignal.SIGHUP);
        if (endsWithParent)
        {
            InBackground(() =>
            {
                Console.In.ReadToEnd();
                ending.TrySetResult();
            });
        }

        // A container's liveness probe goes by this file's time.
        while (!ending.Task.Wait(TimeSpan.FromSeconds(2))) File.SetLastWriteTimeUtc(alive.SafeFileHandle, DateTime.UtcNow);
    }

    private static void Accept(Socket listener, string rigHash, Dictionary<OutputKind, GuardedOutput> outputs)
    {
        try
        {
            for (var callers = new ConcurrentDictionary<GuardLine, bool>(); ;)
            {
                var caller = new GuardLine(listener.Accept());
                InBackground(() => TakeOrders(caller, callers, rigHash, outputs));
            }
        }
        catch (Exception closed) when (Ports.IsTrouble(closed))
        {
            // The guard is ending.
        }
    }

    private static void TakeOrders(
        GuardLine caller, ConcurrentDictionary<GuardLine, bool> callers, string rigHash, Dictionary<OutputKind, GuardedOutput> outputs)
    {
        try
        {
            caller.Send(rigHash);
            callers[caller] = true;
            while (caller.Read() is { } line)
            {
                if (line.Length == 0)
                {
                    caller.Send("");
                    continue;
                }
                var order = Json.Read<GuardOrder>(line);
                outputs[order.Output].Take(order.Verb == GuardVerb.Stop ? order with { Verb = GuardVerb.Off } : order, caller);

                // A session that is at rest has armed nothing, and would go on to its next block.
                foreach (var other in callers.Keys.Where(other => other != caller && order.Verb == GuardVerb.Stop))
                    other.Send(Json.Write(new GuardReply(0, false, "The rig was stopped from outside RigControl.")));
            }
        }
        catch (Exception error) when (error is System.Text.Json.JsonException or InvalidOperationException or KeyNotFoundException)
        {
            // A line cut short by the caller's death, or an order after the end. Whatever the caller armed goes off.
        }
        finally
        {
            callers.TryRemove(caller, out _);
            caller.Dispose();
        }
    }

    private static void InBackground(Action work) => new Thread(() => work()) { IsBackground = true }.Start();
}
