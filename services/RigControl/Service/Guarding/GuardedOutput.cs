using System.Collections.Concurrent;
using System.Diagnostics;
using Lims.Contracts;
using Lims.Contracts.Protocols;
using Lims.RigControl.Core.Rigs;
using Lims.RigControl.Service.Generators;

namespace Lims.RigControl.Service.Guarding;

/// <summary>One device inside the guard, on a thread of its own, so that a device that hangs delays no other.</summary>
internal sealed class GuardedOutput(OutputKind output, Generator generator, double mostDrive, TimeSpan patience, Action<GuardReply> reply)
    : IDisposable
{
    private const string MayBeOn = "The output may still be on: use the hardware switch.";

    private static readonly TimeSpan Tick = TimeSpan.FromMilliseconds(25);
    private static readonly TimeSpan RetryOff = TimeSpan.FromSeconds(1);
    private static readonly TimeSpan VerifyEvery = TimeSpan.FromMilliseconds(300);

    private readonly BlockingCollection<GuardOrder> orders = [];
    private readonly Stopwatch clock = Stopwatch.StartNew();
    private long lastBeatTicks;
    private Setting? armed;
    private TimeSpan? mustEndBy;
    private TimeSpan verifiedAt;

    /// <summary>When to try switching off next, while the output's state is unknown. It is unknown at the start.</summary>
    private TimeSpan? offDue = TimeSpan.Zero;

    // A slow reply must not delay the command that ends the exposure, so the last moments go unchecked.
    private bool VerifyIsDue => clock.Elapsed > verifiedAt + VerifyEvery && clock.Elapsed < mustEndBy - patience - VerifyEvery;

    public void Beat() => Volatile.Write(ref lastBeatTicks, clock.Elapsed.Ticks);

    public void Take(GuardOrder order) => orders.Add(order);

    public void Close() => orders.CompleteAdding();

    public void Run()
    {
        while (!orders.IsAddingCompleted)
        {
            if (armed is not null && clock.Elapsed - TimeSpan.FromTicks(Volatile.Read(ref lastBeatTicks)) > patience) Trip("RigControl's heartbeat stopped");
            if (clock.Elapsed > mustEndBy) Trip("an exposure outlasted its time");
            if (VerifyIsDue && Obey(new(0, GuardVerb.Verify)) is { Ok: false } fault) reply(fault);
            if (clock.Elapsed >= offDue) TryOff();
            // An output that is known to be off has nothing to watch.
            var wait = armed is null && offDue is null ? Timeout.InfiniteTimeSpan : Tick;
            if (orders.TryTake(out var order, wait) && !orders.IsAddingCompleted) reply(Obey(order));
        }
        var wasInUse = armed is not null;
        for (var tries = 0; TryOff() is not null && wasInUse && tries < 30; tries++) Thread.Sleep(RetryOff);
    }

    public void Dispose()
    {
        generator.Dispose();
        orders.Dispose();
    }

    private GuardReply Obey(GuardOrder order)
    {
        try
        {
            return new(order.Id, true, Do(order));
        }
        catch (Exception error) when (Ports.IsTrouble(error))
        {
            var stillOn = order.Verb == GuardVerb.Off || TryOff() is not null ? $" {MayBeOn}" : "";
            return new(order.Id, false, $"Trouble with the {output.Name()}: {error.Message.TrimEnd('.')}.{stillOn}");
        }
    }

    private string Do(GuardOrder order)
    {
        switch (order.Verb)
        {
            case GuardVerb.Identify:
                return Ports.Reconnecting.Execute(generator.Identify);
            case GuardVerb.Arm:
                if (!(order.Setting!.Drive >= 0) || Calibrations.Exceeds(order.Setting.Drive, mostDrive))
                    throw new DeviceException("the drive is over the rig's ceiling");
                Ports.Reconnecting.Execute(() => generator.Arm(order.Setting));
                (armed, offDue, mustEndBy) = (order.Setting, null, null);
                break;
            case GuardVerb.Start:
                mustEndBy = clock.Elapsed + TimeSpan.FromSeconds(Armed.Seconds) + patience;
                generator.Start(Armed);
                verifiedAt = clock.Elapsed;
                break;
            case GuardVerb.Verify:
                generator.Verify(Armed);
                verifiedAt = clock.Elapsed;
                break;
            case GuardVerb.End:
                generator.End();
                mustEndBy = null;
                break;
            default:
                if (TryOff() is { } trouble) throw trouble;
                break;
        }
        return "";
    }

    private Setting Armed => armed ?? throw new DeviceException("the output was switched off, and is not armed");

    private void Trip(string why) =>
        reply(new(0, false, TryOff() is null ? $"The guard cut the {output.Name()}: {why}." : $"The guard could not cut the {output.Name()}. {MayBeOn}"));

    private Exception? TryOff()
    {
        (armed, mustEndBy, offDue) = (null, null, null);
        try
        {
            Ports.Reconnecting.Execute(generator.Off);
            return null;
        }
        catch (Exception error) when (Ports.IsTrouble(error))
        {
            offDue = clock.Elapsed + RetryOff;
            return error;
        }
    }
}
