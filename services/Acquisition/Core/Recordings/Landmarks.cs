using System.Numerics;
using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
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
        var i = width;
        for (; i + Vector<double>.Count <= values.Length - width; i += Vector<double>.Count)
        {
            var step = new Vector<double>(values[(i + width)..]) - (2 * new Vector<double>(values[i..])) + new Vector<double>(values[(i - width)..]);
            Vector.Abs(step).CopyTo(steps, i);
        }
        for (; i < values.Length - width; i++) steps[i] = Math.Abs(values[i + width] - (2 * values[i]) + values[i - width]);
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private static List<int> Peaks(double[] steps, int from, int to, int reach)
    {
        var peaks = new List<int>();
        for (var first = from; first < to; first += reach)
        {
            // Within one reach, only the highest can be a landmark.
            var end = Math.Min(first + reach, to);
            var highest = BitConverter.DoubleToInt64Bits(Highest(steps.AsSpan(first..end)));
            for (var at = first; MemoryMarshal.Cast<double, long>(steps.AsSpan(at..end)).IndexOf(highest) is >= 0 and var further; at += further + 1)
            {
                if (StandsOut(steps, at + further, reach)) peaks.Add(at + further);
            }
        }
        return peaks;
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private static double Highest(ReadOnlySpan<double> steps)
    {
        var (lanes, highest) = (Vector<double>.Zero, 0.0);
        for (; steps.Length >= Vector<double>.Count; steps = steps[Vector<double>.Count..]) lanes = Vector.MaxNative(lanes, new(steps));
        for (var lane = 0; lane < Vector<double>.Count; lane++) highest = Math.Max(highest, lanes[lane]);
        foreach (var step in steps) highest = Math.Max(highest, step);
        return highest;
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private static bool StandsOut(double[] steps, int at, int reach)
    {
        var (height, own) = (steps[at], reach / 4);
        double HighestOf(Range range) => Highest(steps.AsSpan(range));
        return height > steps[at + 1] && HighestOf((at - own)..(at + own + 1)) <= height
            && HighestOf((at - reach)..(at - own)) * Prominence <= height && HighestOf((at + own + 1)..(at + reach + 1)) * Prominence <= height;
    }
}
