namespace Lims.RigControl.Core.Monitoring;

/// <summary>A time in which an output was told to run, and what the monitor may show for it. A sham is one in which it may show nothing.</summary>
/// <param name="block">0 for a sound.</param>
/// <param name="microvolts">Infinite where that is not known.</param>
internal sealed class Expectation(int block, double commandedAt, double plannedSeconds, double microvolts)
{
    // The amplifier's delay and a device's own move an output away from its command.
    private const double EarlySeconds = 0.15, LateSeconds = 0.4;
    private double endedAt = double.PositiveInfinity;

    public int Block => block;

    public bool IsSound => block == 0;

    public double Microvolts => microvolts;

    public double Seconds => Math.Clamp(Volatile.Read(ref endedAt) - commandedAt + MonitorWindows.ShortestSeconds, 0.001, plannedSeconds);

    /// <summary>The output is known to be off by this time of the recording. The first such word stands.</summary>
    public void End(double at) => Interlocked.CompareExchange(ref endedAt, at, double.PositiveInfinity);

    public bool Overlaps(MonitorWindow window) => window.End > commandedAt - EarlySeconds && !IsOverBy(window.Start);

    public bool IsOverBy(double time) => time >= Volatile.Read(ref endedAt) + LateSeconds;
}
