using System.Numerics;
using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using Lims.Contracts.Protocols;

namespace Lims.RecurrenceAnalysis.Core;

/// <summary>
/// Counts the recurrent pairs, and those on diagonal lines, in every window of a signal. Each distance is computed once and shared by
/// all windows that hold it. Each vector lane is one window, so the counts do not depend on the vector width.
/// One kernel serves one thread, and allocates nothing after it is made.
/// </summary>
internal sealed class RecurrenceKernel
{
    private readonly RecurrenceSettings settings;
    private readonly int samples;
    private readonly int stride;
    private readonly double[] signal;

    /// <summary>Row <c>lag - 1</c>, column <c>t</c>: the squared distance between the vectors that start at t and t + lag.</summary>
    private readonly double[] distances;
    private readonly long[] recurrent;
    private readonly long[] onLines;

    public RecurrenceKernel(RecurrenceSettings settings, int samples)
    {
        ArgumentOutOfRangeException.ThrowIfLessThan(samples, settings.WindowSamples);
        ArgumentOutOfRangeException.ThrowIfLessThan(settings.Vectors, 2);
        (this.settings, this.samples) = (settings, samples);
        Windows = samples - settings.WindowSamples + 1;
        // The last vector of windows runs past the signal; the padding keeps those idle lanes inside the arrays.
        stride = Windows + settings.Vectors + (2 * Vector<double>.Count);
        signal = new double[stride + settings.WindowSamples];
        distances = new double[(settings.Vectors - 1) * stride];
        recurrent = new long[stride];
        onLines = new long[stride];
    }

    public int Windows { get; }

    public ReadOnlySpan<long> Recurrent => recurrent.AsSpan(0, Windows);

    public ReadOnlySpan<long> OnLines => onLines.AsSpan(0, Windows);

    public void Count(ReadOnlySpan<double> values)
    {
        ArgumentOutOfRangeException.ThrowIfNotEqual(values.Length, samples);
        values.CopyTo(signal);
        MeasureDistances();
        CountWindows();
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void MeasureDistances()
    {
        var (vectors, delay) = ((nuint)settings.Vectors, (nuint)settings.DelaySamples);
        var reach = (nuint)settings.Dimension * delay;
        ref var x = ref MemoryMarshal.GetArrayDataReference(signal);
        for (nuint lag = 1; lag < vectors; lag++)
        {
            ref var row = ref distances[(int)(lag - 1) * stride];
            for (nuint t = 0; t < (nuint)Windows + vectors - lag - 1; t += (nuint)Vector<double>.Count)
            {
                var sum = Vector<double>.Zero;
                for (var at = t; at < t + reach; at += delay)
                {
                    var difference = Vector.LoadUnsafe(ref x, at) - Vector.LoadUnsafe(ref x, at + lag);
                    sum += difference * difference;
                }
                sum.StoreUnsafe(ref row, t);
            }
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void CountWindows()
    {
        var (longest, rowStep) = ((nuint)settings.Vectors - 1, (nuint)stride);
        var radiusSquared = new Vector<double>(settings.Radius * settings.Radius);
        var shortest = new Vector<long>(settings.ShortestLine);
        ref var all = ref MemoryMarshal.GetArrayDataReference(distances);
        for (var window = 0; window < Windows; window += Vector<double>.Count)
        {
            var largest = Vector<double>.Zero;
            for (nuint row = (nuint)window, pairs = longest; pairs > 0; row += rowStep, pairs--)
            {
                var ofRow = Vector<double>.Zero;
                for (var at = row; at < row + pairs; at++) ofRow = Vector.MaxNative(ofRow, Vector.LoadUnsafe(ref all, at));
                largest = Vector.MaxNative(largest, ofRow);
            }

            // A true lane is -1, so subtracting a mask counts it. A line counts in full when it reaches the shortest length, then by ones.
            var limit = radiusSquared * largest;
            Vector<long> near = default, lines = default, beyond = default;
            for (nuint row = (nuint)window, pairs = longest; pairs > 0; row += rowStep, pairs--)
            {
                var run = Vector<long>.Zero;
                for (var at = row; at < row + pairs; at++)
                {
                    var recurs = Vector.LessThanOrEqual(Vector.LoadUnsafe(ref all, at), limit);
                    near -= recurs;
                    run = (run - recurs) & recurs;
                    lines -= Vector.Equals(run, shortest);
                    beyond -= Vector.GreaterThan(run, shortest);
                }
            }
            near.CopyTo(recurrent, window);
            ((lines * shortest) + beyond).CopyTo(onLines, window);
        }
    }
}
