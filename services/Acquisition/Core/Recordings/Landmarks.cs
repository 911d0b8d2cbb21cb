using System.Runtime.CompilerServices;
using Lims.Signals;

namespace Lims.Acquisition.Core.Recordings;

/// <summary>
/// The places where a channel moves fastest. Their spacing outlasts a change of format, unit, gain, sign or offset, and the cutting of an excerpt.
/// </summary>
internal static class Landmarks
{
    /// <summary>A landmark must stand out by this much, so that a steady wave has none, and rounding does not choose between two.</summary>
    private const double Prominence = 1.01;

    /// <summary>A landmark is the highest within so many samples on each side. It hardly depends on the rate, which only a header states.</summary>
    public static int ReachAt(double rateHz) => rateHz < 1400 ? 32 : 512;

    public static IEnumerable<long> Of(ChannelReader channel)
    {
        var reach = ReachAt(channel.RateHz);
        var margin = 2 * reach;
        var (values, steps) = (new double[(1 << 15) + (2 * margin)], new double[(1 << 15) + (2 * margin)]);
        for (long first = 0; first + (2 * margin) < channel.Length; first += values.Length - (2 * margin))
        {
            var count = (int)Math.Min(values.Length, channel.Length - first);
            channel.Read(first, values.AsSpan(0, count));
            Steps(values.AsSpan(0, count), reach / 4, steps);
            foreach (var at in Peaks(steps, margin, count - margin, reach)) yield return first + at;
        }
    }

    /// <summary>At each sample, the size of the difference between the sums of so many after it and before it.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private static void Steps(Span<double> values, int width, double[] steps)
    {
        var (level, sum) = (double.IsFinite(values[0]) ? values[0] : 0, 0.0);
        foreach (ref var value in values) value = sum += double.IsFinite(value) ? value - level : 0;
        for (var i = width; i < values.Length - width; i++) steps[i] = Math.Abs(values[i + width] - (2 * values[i]) + values[i - width]);
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private static List<int> Peaks(double[] steps, int from, int to, int reach)
    {
        var (peaks, own) = (new List<int>(), reach / 4);
        for (var at = from; at < to; at++)
        {
            if (steps[at] < steps[at - 1] || steps[at] <= steps[at + 1]) continue;
            var (apart, height) = (1, steps[at]);
            while (apart <= reach && Math.Max(steps[at - apart], steps[at + apart]) * (apart > own ? Prominence : 1) <= height) apart++;
            if (apart > reach) peaks.Add(at);
        }
        return peaks;
    }
}
