using System.Diagnostics;
using Lims.Contracts;
using Lims.Contracts.Events;
using Lims.Contracts.Protocols;
using Lims.Hosting.Rpc;
using Lims.RigControl.Core.Monitoring;
using Lims.RigControl.Core.Rigs;
using Lims.RigControl.Core.Wire;
using Lims.RigControl.Service.Generators;
using Lims.RigControl.Service.Guarding;
using Lims.V1;

namespace Lims.RigControl.Service.Rigs;

/// <summary>Calibrates the outputs, while nobody sits in the rig.</summary>
internal sealed class Bench(LoadedRig rig, Guard guard, RigRecords records)
{
    private const double LongestTestSeconds = 60;
    private const int LongestReason = 4000;

    /// <summary>The monitor is heard for this long after a drive, for the amplifier's delay.</summary>
    private static readonly TimeSpan RunOut = TimeSpan.FromMilliseconds(150);

    /// <summary>Records a measurement, or drives the output so that one can be taken. The simulator has a meter of its own.</summary>
    public async Task<CalibrateReply> Calibrate(OutputKind output, CalibrateRequest request, string actor, CancellationToken cancel)
    {
        var hz = request.HasFrequencyHz ? request.FrequencyHz : output switch { OutputKind.Radio => 900e6, OutputKind.Sound => 424, _ => 60 };
        var seconds = request.HasSeconds ? request.Seconds : rig.File.Simulated ? 0.4 : 10;
        if (!(hz is > 0 and <= 1e11)) throw new RefusedException("The frequency must be above 0 Hz.");
        if (!(seconds is >= 0.1 and <= LongestTestSeconds)) throw new RefusedException($"An output can be driven for 0.1 to {LongestTestSeconds} s.");
        if (request.Confirm.Length > LongestReason) throw new RefusedException($"The reason is longer than the limit of {LongestReason:N0} characters.");

        if (request.Sham) (await records.Read(cancel)).Calibrations.NeedSwitch(output);
        var meter = (await records.Inventory(cancel)).Meter(request.Meter);
        var (reply, measured) = (new CalibrateReply(), request.Measured.OrNull());
        string? identity = null;
        async Task<Calibrations> Known()
        {
            var (calibrations, _) = await records.Read(cancel);
            if (rig.File[output].Driver != OutputDriver.Player) calibrations.Connected(output, identity ??= await guard.Order(GuardVerb.Identify, output));
            return calibrations;
        }

        if (request.Measured.Length == 0)
        {
            var test = new OutputTested(output, request.Drive, hz, seconds) { Cancelled = request.Sham ? true : null };
            try
            {
                (await Known()).CheckTest(output, request.Drive, hz);
            }
            catch (Exception refusal) when (refusal is RefusedException or DeviceException && double.IsFinite(test.Drive))
            {
                await records.Add(actor, new DriveRefused(output, test.Drive, hz, refusal.Message), cancel);
                throw;
            }
            var device = identity is null ? null : $"{DeviceIdentity.Parse(identity)}";
            reply.Events.Add((await records.Add(actor, test, cancel)).ToMessage());
            var monitor = await DriveAndListen(test, device, reply.Warnings.Add, cancel);
            await records.Add(actor, new OutputDriven(output, rig.File.WiringOf(output), device, monitor), cancel);
            if ((measured = await ReadSimulatedMeter(output)) is null) return reply;
        }

        if (request.Sham)
        {
            var left = (await Known()).RecordSham(request.Drive, hz, measured ?? "") with { Meter = meter };
            reply.Events.Add((await records.Add(actor, left, cancel)).ToMessage());
            if ((await Known()).ShamProblem(hz) is { } problem) reply.Warnings.Add(problem);
            return reply;
        }

        var reading = (await Known()).Record(output, request.Drive, hz, measured ?? "", request.Confirm.Trim().OrNull()) with { Meter = meter };
        reply.Events.Add((await records.Add(actor, reading, cancel)).ToMessage());
        reply.Warnings.AddRange((await Known()).WarningsOf(output).Select(warning => warning.Message));
        var ceiling = rig.File.CeilingOf(output);
        if (Calibrations.Exceeds(reading.Measured.Linear, ceiling.Linear))
            reply.Warnings.Add($"That reading is over the ceiling of {ceiling}; no session will give as much.");
        return reply;
    }

    private async Task<string?> ReadSimulatedMeter(OutputKind output)
    {
        if (rig.File.SimulatorPort is not { } port) return null;
        using var simulator = new SimulatorLink(port);
        return await simulator.Ask($"meter {output.Name()}");
    }

    private async Task<MonitorReading?> DriveAndListen(OutputTested test, string? device, Action<string> warn, CancellationToken cancel)
    {
        await guard.ResetAll(needed: [test.Output]);
        using var interlocked = CancellationTokenSource.CreateLinkedTokenSource(cancel);
        using var interlock = Interlock.Of(rig.File);
        interlock?.Watch(_ => interlocked.Cancel());
        using var listener = await Task.Run(() => Listen(interlock, warn));
        var atRest = listener is null ? [] : await listener.For(MonitorCalibration.RestSeconds(test), cancel);

        using var over = new CancellationTokenSource();
        var hearing = listener?.Until(_ => over.IsCancellationRequested) ?? Task.FromResult<double[]>([]);
        _ = hearing.ContinueWith(_ => interlocked.Cancel(), over.Token, TaskContinuationOptions.OnlyOnFaulted, TaskScheduler.Default);
        try
        {
            await Drive(test, device, interlocked.Token);
            await Task.Delay(RunOut, cancel);
        }
        catch (OperationCanceledException) when (!cancel.IsCancellationRequested)
        {
            var why = hearing.IsFaulted ? "The amplifier's signal was lost." : Interlock.OpenReason;
            throw new RefusedException($"{why} The drive was called off.");
        }
        finally
        {
            await guard.Off([test.Output]);
            await over.CancelAsync();
            await ((Task)hearing).ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing);
        }
        return listener is null || rig.File.MonitorInput is not { } input
            ? null
            : MonitorCalibration.Learn(input, test, atRest, await hearing, listener.RateHz);
    }

    /// <summary>A calibration can do without the monitor, but not without an interlock.</summary>
    private BenchListener? Listen(Interlock? interlock, Action<string> warn)
    {
        var isNeeded = rig.File.Interlock?.Channel is not null;
        try
        {
            return isNeeded || rig.File.MonitorInput is not null ? new(rig.File, interlock) : null;
        }
        catch (Exception error) when (error is RefusedException || Ports.IsTrouble(error))
        {
            if (isNeeded) throw new RefusedException($"The interlock cannot be read without the amplifier: {error.Message}");
            warn($"The amplifier does not answer, so this drive teaches nothing about the monitor: {error.Message}");
            return null;
        }
    }

    private async Task Drive(OutputTested test, string? device, CancellationToken cancel)
    {
        var (output, half) = (test.Output, TimeSpan.FromSeconds(test.Seconds / 2));
        cancel.ThrowIfCancellationRequested();
        if (rig.File[output].Driver == OutputDriver.Player)
        {
            using var player = new SoundPlayer(rig.File[output]);
            var started = Stopwatch.GetTimestamp();
            await player.Play("test", () => Wave.Tone(test.FrequencyHz, test.Seconds, 0.01, test.Drive)).WaitAsync(cancel);

            // A player may hand its sound on, and end before it.
            if (Stopwatch.GetElapsedTime(started) < 2 * half || rig.File.Simulated) await Task.Delay(2 * half, cancel);
            return;
        }
        await guard.Order(GuardVerb.Arm, output, new(test.Drive, test.FrequencyHz, test.Seconds) { Device = device, Cancelled = test.Cancelled is true });
        cancel.ThrowIfCancellationRequested();
        await guard.Order(GuardVerb.Start, output);
        await Task.Delay(half, cancel);
        await guard.Order(GuardVerb.Verify, output);
        await Task.Delay(half, cancel);

        // Ending fails if the guard has cut the output meanwhile.
        await guard.Order(GuardVerb.End, output);
    }
}
