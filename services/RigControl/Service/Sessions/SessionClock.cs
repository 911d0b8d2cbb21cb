using Lims.RigControl.Service.Rigs;

namespace Lims.RigControl.Service.Sessions;

/// <summary>A session runs on the amplifier's clock, so that every time it notes is a place in the recording.</summary>
internal interface ISessionClock
{
    double Now { get; }

    /// <summary>The latest that it can be by now, even if samples are held up on their way.</summary>
    double Latest { get; }

    Task Until(double seconds, CancellationToken cancel);

    /// <summary>Waits, where time must not pass before a sound has reached the head.</summary>
    Task Settle(Task sound);
}

/// <summary>Samples come in blocks, so between two of them the computer's clock carries on, for a short while.</summary>
internal sealed class AmplifierClock(Recorder recorder) : ISessionClock
{
    private const double LongestBlockSeconds = 0.25;

    public double Now => recorder.Seconds + Math.Min(recorder.SinceLastSamples.TotalSeconds, LongestBlockSeconds);

    public double Latest => recorder.SinceLastSamples.TotalSeconds + recorder.Seconds;

    public async Task Until(double seconds, CancellationToken cancel)
    {
        cancel.ThrowIfCancellationRequested();
        for (double left; (left = seconds - Now) > 0.0005;) await Task.Delay(TimeSpan.FromSeconds(Math.Clamp(left / 2, 0.001, 0.1)), cancel);
    }

    public Task Settle(Task sound) => Task.CompletedTask;
}

/// <summary>Faster than real time, the simulator moves only when told to, so no delay of the computer can stretch a stimulus.</summary>
internal sealed class SteppedClock(Recorder recorder, SimulatorLink simulator) : ISessionClock
{
    private const double LongestStepSeconds = 2;
    private double stepEnd;

    public double Now => recorder.Seconds;

    // The simulator may be in the middle of a step.
    public double Latest => Math.Max(Now, Volatile.Read(ref stepEnd));

    public async Task Until(double seconds, CancellationToken cancel)
    {
        while (Now < seconds - 1e-6)
        {
            cancel.ThrowIfCancellationRequested();
            var from = Now;
            var step = Math.Min(seconds - from, LongestStepSeconds);
            Volatile.Write(ref stepEnd, from + step);
            var sent = double.Parse(await simulator.Ask($"run {step}"));
            if (sent == 0) await Task.Delay(20, cancel);
            for (var next = recorder.NextSamples; Now < from + sent - 1e-6; next = recorder.NextSamples) await next.WaitAsync(cancel);
        }
        cancel.ThrowIfCancellationRequested();
    }

    public Task Settle(Task sound) => sound;
}
