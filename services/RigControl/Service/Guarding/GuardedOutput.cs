using System.Collections.Concurrent;
using System.Diagnostics;
using Lims.Contracts;
using Lims.Contracts.Protocols;
using Lims.RigControl.Core.Rigs;
using Lims.RigControl.Service.Generators;

namespace Lims.RigControl.Service.Guarding;

/// <summary>One device inside the guard, on a thread of its own, so that a device that hangs delays no other.</summary>
internal sealed class GuardedOutput(OutputKind output, Generator generator, CoilSwitch? relays, double mostDrive, TimeSpan patience) : IDisposable
{
    private const string MayBeOn = SwitchedOff.MayBeOn;

    private static readonly TimeSpan Tick = TimeSpan.FromMilliseconds(25);
    private static readonly TimeSpan RetryOff = TimeSpan.FromSeconds(1);
    private static readonly TimeSpan VerifyEvery = TimeSpan.FromMilliseconds(300);

    private readonly BlockingCollection<(GuardOrder Order, GuardLine Caller)> orders = [];
    private readonly Stopwatch clock = Stopwatch.StartNew();
    private GuardLine? armedBy;
    private Setting? armed;
    private TimeSpan? mustEndBy;
    private TimeSpan verifiedAt;

    /// <summary>When to try switching off next, while the output's state is unknown. It is unknown at the start.</summary>
    private TimeSpan? offDue = TimeSpan.Zero;

    // A slow reply must not delay the command that ends the exposure, so the last moments go unchecked.
    private bool VerifyIsDue => clock.Elapsed > verifiedAt + VerifyEvery && clock.Elapsed < mustEndBy - patience - VerifyEvery;

    public void Take(GuardOrder order, GuardLine caller) => orders.Add((order, caller));

    public void Close() => orders.CompleteAdding();

    public void Run()
    {
        while (!orders.IsAddingCompleted)
        {
            if (armedBy is { HasEnded: true } || armedBy?.Silence > patience) Trip("RigControl's heartbeat stopped");
            if (clock.Elapsed > mustEndBy) Trip("an exposure outlasted its time");
            if (VerifyIsDue && armedBy is { } owner && Obey(new(0, GuardVerb.Verify), owner) is { Ok: false } fault) owner.Send(Json.Write(fault));
            if (clock.Elapsed >= offDue) TryOff();
            // An output that is known to be off has nothing to watch.
            var wait = armed is null && offDue is null ? Timeout.InfiniteTimeSpan : Tick;
            if (orders.TryTake(out var next, wait) && !orders.IsAddingCompleted) next.Caller.Send(Json.Write(Obey(next.Order, next.Caller)));
        }
        var wasInUse = armed is not null;
        for (var tries = 0; TryOff() is not null && wasInUse && tries < 30; tries++) Thread.Sleep(RetryOff);
    }

    public void Dispose()
    {
        LetGo();
        orders.Dispose();
    }

    private GuardReply Obey(GuardOrder order, GuardLine caller)
    {
        if (armedBy is not null && armedBy != caller)
        {
            if (order.Verb != GuardVerb.Off) return new(order.Id, false, $"Another RigControl is using the {output.Name()}.");
            Trip("the rig was stopped from outside RigControl");
        }
        try
        {
            return new(order.Id, true, Do(order, caller));
        }
        catch (Exception error) when (Ports.IsTrouble(error))
        {
            // After a wrong reply, the line may be out of step.
            LetGo();
            var stillOn = order.Verb == GuardVerb.Off || TryOff() is not null ? $" {MayBeOn}" : "";
            return new(order.Id, false, $"Trouble with the {output.Name()}: {error.Message.TrimEnd('.')}.{stillOn}");
        }
        finally
        {
            if (armed is null) LetGo();
        }
    }

    private string Do(GuardOrder order, GuardLine caller)
    {
        switch (order.Verb)
        {
            case GuardVerb.Identify:
                return Ports.Reconnecting.Execute(generator.Identify);
            case GuardVerb.Reset:
                (armed, armedBy, mustEndBy) = (null, null, null);
                Ports.Reconnecting.Execute(generator.Reset);
                Ports.Reconnecting.Execute(() => relays?.Set(cancelled: false, generator));
                offDue = null;
                return generator.Identify();
            case GuardVerb.Arm:
                Ports.Reconnecting.Execute(() => Arm(order.Setting!));
                (armed, armedBy, offDue, mustEndBy) = (order.Setting, caller, null, null);
                break;
            case GuardVerb.Start:
                // A guard that wakes from a hang must not start what RigControl has long since called off.
                if (caller.HasEnded || Environment.TickCount64 - order.SentAt > patience.TotalMilliseconds / 2)
                    throw new DeviceException("the order to start reached the guard too late");
                mustEndBy = clock.Elapsed + TimeSpan.FromSeconds(Armed.Seconds) + patience;
                generator.Start(Armed);
                verifiedAt = clock.Elapsed;
                break;
            case GuardVerb.Verify:
                generator.Verify(Armed);
                relays?.Verify(Armed.Cancelled);
                verifiedAt = clock.Elapsed;
                break;
            case GuardVerb.End:
                var ending = Armed;
                generator.End();
                mustEndBy = null;
                relays?.Verify(ending.Cancelled);
                break;
            default:
                if (TryOff() is { } trouble) throw trouble;
                break;
        }
        return "";
    }

    private Setting Armed => armed ?? throw new DeviceException("the output was switched off, and is not armed");

    private void Arm(Setting setting)
    {
        if (!(setting.Drive >= 0) || Calibrations.Exceeds(setting.Drive, mostDrive)) throw new DeviceException("the drive is over the rig's ceiling");
        if (setting.Device is { } calibrated && $"{DeviceIdentity.Parse(generator.Identify())}" != calibrated)
            throw new DeviceException("another device has taken the place of the calibrated one");
        if (setting.Cancelled && relays is null) throw new DeviceException("there is no switch to cancel the field");
        relays?.Set(setting.Cancelled, generator);
        generator.Arm(setting);
    }

    private void LetGo()
    {
        generator.Dispose();
        relays?.Dispose();
    }

    private void Trip(string why)
    {
        var owner = armedBy;
        var outcome = TryOff() is null ? $"The guard cut the {output.Name()}: {why}." : $"The guard could not cut the {output.Name()}. {MayBeOn}";
        owner?.Send(Json.Write(new GuardReply(0, false, outcome)));
    }

    private Exception? TryOff()
    {
        (armed, armedBy, mustEndBy, offDue) = (null, null, null, null);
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
        finally
        {
            // Some devices take one connection at a time, and an idle guard that hangs must not keep it.
            LetGo();
        }
    }
}
