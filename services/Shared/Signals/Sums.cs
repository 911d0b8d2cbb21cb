using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using System.Runtime.Intrinsics;

namespace Lims.Signals;

/// <summary>Sums whose order of addition is fixed, so that they give the same bits on every CPU.</summary>
internal static class Sums
{
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public static double Dot(ReadOnlySpan<double> a, ReadOnlySpan<double> b)
    {
        ref var x = ref MemoryMarshal.GetReference(a);
        ref var y = ref MemoryMarshal.GetReference(b[..a.Length]);
        Vector256<double> low = default, high = default;
        var i = 0;
        for (; i + 8 <= a.Length; i += 8)
        {
            low += Vector256.LoadUnsafe(ref x, (nuint)i) * Vector256.LoadUnsafe(ref y, (nuint)i);
            high += Vector256.LoadUnsafe(ref x, (nuint)i + 4) * Vector256.LoadUnsafe(ref y, (nuint)i + 4);
        }
        low += high;
        var sum = low[0] + low[1] + (low[2] + low[3]);
        for (; i < a.Length; i++) sum += a[i] * b[i];
        return sum;
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public static double Of(ReadOnlySpan<double> values)
    {
        Vector256<double> lanes = default;
        var i = 0;
        for (; i + 4 <= values.Length; i += 4) lanes += Vector256.Create(values[i..]);
        var sum = lanes[0] + lanes[1] + (lanes[2] + lanes[3]);
        for (; i < values.Length; i++) sum += values[i];
        return sum;
    }

    /// <summary>Adds a multiple of one series to another.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public static void AddScaled(Span<double> sums, double factor, ReadOnlySpan<double> values)
    {
        var i = 0;
        for (; i + 4 <= sums.Length; i += 4) (Vector256.Create<double>(sums[i..]) + (factor * Vector256.Create(values[i..]))).CopyTo(sums[i..]);
        for (; i < sums.Length; i++) sums[i] += factor * values[i];
    }

    public static double Mean(ReadOnlySpan<double> values) => Of(values) / values.Length;

    public static double Rms(ReadOnlySpan<double> values) => Math.Sqrt(Dot(values, values) / values.Length);

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public static (double Lowest, double Highest) Extremes(ReadOnlySpan<double> values)
    {
        var (lowest, highest) = (double.PositiveInfinity, double.NegativeInfinity);
        foreach (var value in values)
        {
            if (value < lowest) lowest = value;
            if (value > highest) highest = value;
        }
        return (lowest, highest);
    }

    public static double Median(IEnumerable<double> values)
    {
        double[] sorted = [.. values];
        Array.Sort(sorted);
        return (sorted[sorted.Length / 2] + sorted[(sorted.Length - 1) / 2]) / 2;
    }
}
