using System.Runtime.CompilerServices;
using Lims.Signals;

namespace Lims.Preprocessing.Core.Filters;

/// <summary>Resamples a signal that comes in pieces, and takes its mean off, holding only the output in memory.</summary>
internal sealed class Resampler(PolyphaseFilter filter, long inputLength)
{
    private readonly double[] output = new double[((inputLength * filter.Up) + filter.Down - 1) / filter.Down];
    private double[] held = new double[1 << 14];
    private int heldCount;
    private long heldFirst;
    private int next;
    private double inputSum;

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void Add(ReadOnlySpan<double> piece)
    {
        if (held.Length < heldCount + piece.Length) Array.Resize(ref held, 2 * (heldCount + piece.Length));
        piece.CopyTo(held.AsSpan(heldCount));
        heldCount += piece.Length;
        inputSum += Sums.Of(piece);

        var needed = heldFirst + heldCount;
        for (; next < output.Length; next++)
        {
            var taps = TapsFor(next, out var first, out _);
            if (first + taps.Length > heldFirst + heldCount)
            {
                needed = Math.Min(needed, first);
                break;
            }
            output[next] = Sums.Dot(taps, held.AsSpan((int)(first - heldFirst), taps.Length));
        }
        var done = (int)(needed - heldFirst);
        held.AsSpan(done, heldCount - done).CopyTo(held);
        (heldFirst, heldCount) = (needed, heldCount - done);
    }

    /// <summary>The output as if the mean had been removed first: the filter is linear, so the mean's share can go afterwards.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public double[] FinishWithoutMean()
    {
        var mean = inputSum / inputLength;
        var gains = filter.Phases.Select(taps => Sums.Of(taps)).ToArray();
        for (var i = 0; i < output.Length; i++)
        {
            var taps = TapsFor(i, out _, out var phase);
            output[i] -= mean * (taps.Length == filter.Phases[phase].Length ? gains[phase] : Sums.Of(taps));
        }
        return output;
    }

    /// <summary>The taps of one output sample that fall on the signal, and the first input sample that they fall on.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private ReadOnlySpan<double> TapsFor(int index, out long first, out int phase)
    {
        var (last, remainder) = Math.DivRem(((long)index * filter.Down) + filter.Half, filter.Up);
        phase = (int)remainder;
        var taps = filter.Phases[phase];
        var start = last - taps.Length + 1;
        first = Math.Max(start, 0);
        return taps.AsSpan((int)(first - start), (int)(Math.Min(last + 1, inputLength) - first));
    }
}
