using Lims.Contracts.Protocols;
using Lims.Signals;

namespace Lims.RigControl.Core.Monitoring;

/// <summary>A short stretch of the monitor channel, in µV. <paramref name="Ripple"/> is its rms about the mean.</summary>
/// <param name="Detrended">Its rms about a straight line, which neither drift nor the tail of a high-pass raises.</param>
internal readonly record struct MonitorWindow(double Start, double End, double Mean, double Ripple, double Detrended);

/// <summary>Cuts the monitor channel into windows as its samples come.</summary>
internal sealed class MonitorWindows(double rateHz, double seconds)
{
    public const double ShortestSeconds = 0.1;
    private const int FewestSamples = 8;
    private readonly double[] samples = new double[Math.Max(FewestSamples, (int)Math.Round(seconds * rateHz))];
    private int filled;

    public double Seconds => samples.Length / rateHz;

    /// <summary>At least two whole cycles, so that a wave's rms does not depend on its phase.</summary>
    public static double SecondsFor(OutputKind output, double hz) =>
        output is OutputKind.Coils or OutputKind.Plates ? Math.Max(2, Math.Ceiling((ShortestSeconds * hz) - 1e-9)) / hz : ShortestSeconds;

    /// <summary>The level of a stimulus, from the levels of the windows that hold it and some rest around it.</summary>
    public double LevelOfStimulus(IReadOnlyCollection<double> levels, double stimulusSeconds)
    {
        var whole = (int)((stimulusSeconds / Seconds) + 1e-6) - 1;
        return whole >= 1
            ? Sums.Median(levels.OrderDescending().Take(whole))
            : Math.Sqrt(levels.Sum(level => level * level) * Seconds / stimulusSeconds);
    }

    /// <summary>Drops the window under way, after a step that no output made.</summary>
    public void Restart() => filled = 0;

    /// <summary>Returns the windows that these samples complete.</summary>
    public List<MonitorWindow> Add(ReadOnlySpan<double> values, double atSeconds)
    {
        var windows = new List<MonitorWindow>();
        for (var i = 0; i < values.Length; i++)
        {
            samples[filled++] = values[i];
            if (filled == samples.Length) windows.Add(Close(atSeconds + ((i + 1) / rateHz)));
        }
        return windows;
    }

    private MonitorWindow Close(double end)
    {
        var mean = Sums.Mean(samples);
        foreach (ref var sample in samples.AsSpan()) sample -= mean;
        filled = 0;
        return new(end - Seconds, end, mean, Sums.Rms(samples), Sums.Rms(LineFit.Detrended(samples)));
    }
}
