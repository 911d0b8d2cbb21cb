using System.Runtime.InteropServices;
using Lims.Contracts;
using Lims.Contracts.Protocols;
using Lims.RigControl.Core.Rigs;
using Lims.RigControl.Service.Generators;

namespace Lims.RigControl.Service.Guarding;

/// <summary>
/// The guard: a small process that alone holds the generators' ports. It switches every output off when it starts, when its input closes
/// because RigControl has died, when the heartbeat stops, and when an exposure outlasts its time. It logs nothing.
/// </summary>
internal static class GuardProgram
{
    public const string Argument = "guard";

    public static void Run()
    {
        var rig = RigFile.Parse(Json.Read<string>(Console.ReadLine()!));
        var outputs = new Dictionary<OutputKind, GuardedOutput>();
        foreach (var output in rig.Outputs)
        {
            if (Generator.For(rig, output) is { } generator)
                outputs[output] = new(output, generator, rig.MostDriveOf(output), TimeSpan.FromSeconds(rig.WatchdogSeconds), Reply);
        }
        var threads = outputs.Values.Select(output => new Thread(output.Run)).ToList();
        threads.ForEach(thread => thread.Start());

        using var ending = new ManualResetEventSlim();
        var signals = new[] { PosixSignal.SIGTERM, PosixSignal.SIGINT, PosixSignal.SIGHUP }.Select(signal => PosixSignalRegistration.Create(signal, context =>
        {
            context.Cancel = true;
            ending.Set();
        })).ToList();
        new Thread(() => TakeOrders(outputs, ending)) { IsBackground = true }.Start();

        ending.Wait();
        foreach (var output in outputs.Values) output.Close();
        threads.ForEach(thread => thread.Join());
        foreach (var output in outputs.Values) output.Dispose();
        GC.KeepAlive(signals);
    }

    private static void TakeOrders(Dictionary<OutputKind, GuardedOutput> outputs, ManualResetEventSlim ending)
    {
        try
        {
            while (Console.ReadLine() is { } line)
            {
                foreach (var output in outputs.Values) output.Beat();
                if (line.Length == 0) Console.WriteLine();
                else if (Json.Read<GuardOrder>(line) is { } order) outputs[order.Output].Take(order);
            }
        }
        catch (Exception error) when (error is System.Text.Json.JsonException or InvalidOperationException or IOException)
        {
            // A line cut short by RigControl's death, or an order after the end: both end the same way.
        }
        ending.Set();
    }

    private static void Reply(GuardReply reply) => Console.WriteLine(Json.Write(reply));
}
