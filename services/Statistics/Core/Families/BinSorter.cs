using System.Runtime.CompilerServices;

namespace Lims.Statistics.Core.Families;

/// <summary>
/// Sorts values that scatter around 0, several times as fast as a sort by comparison: the leading bits of each put it in a narrow bin,
/// and little is left to do within the bins. One instance serves one thread.
/// </summary>
internal sealed class BinSorter(int count)
{
    // 32 bins to an octave, from a 64th of the mean size to 16 times it, on either side of 0.
    private const int BitsDropped = 52 - 5, BinsBelowMean = 6 * 32, BinsPerSign = 10 * 32;

    /// <summary>A fuller bin, as of equal values, is sorted by comparison.</summary>
    private const int FullestBin = 24;
    private readonly int[] bins = new int[count], ends = new int[2 * BinsPerSign];

    public double[] Sorted { get; } = new double[count];

    /// <summary>Where each sorted value stood.</summary>
    public int[] Places { get; } = new int[count];

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void Sort(ReadOnlySpan<double> values)
    {
        var (sorted, places, total) = (Sorted, Places, 0.0);
        foreach (var value in values) total += Math.Abs(value);
        var lowest = LeadingBits(total / values.Length) - BinsBelowMean;
        Array.Clear(ends);
        for (var i = 0; i < values.Length; i++)
        {
            var outward = Math.Min(Math.Max(LeadingBits(values[i]) - lowest, 0), BinsPerSign - 1);
            var sign = (int)(BitConverter.DoubleToInt64Bits(values[i]) >> 63);
            ends[bins[i] = BinsPerSign + (outward ^ sign)]++;
        }
        var (filled, fullest) = (0, 0);
        foreach (ref var end in ends.AsSpan()) (fullest, end, filled) = (Math.Max(fullest, end), filled, filled + end);
        for (var i = 0; i < values.Length; i++)
        {
            var at = ends[bins[i]]++;
            (sorted[at], places[at]) = (values[i], i);
        }
        if (fullest > FullestBin) SortFullBins();
        Insert(sorted, places);
    }

    private static int LeadingBits(double value) => (int)((BitConverter.DoubleToInt64Bits(value) & long.MaxValue) >> BitsDropped);

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private static void Insert(double[] sorted, int[] places)
    {
        for (var i = 1; i < sorted.Length; i++)
        {
            var (value, place, at) = (sorted[i], places[i], i);
            for (; at > 0 && sorted[at - 1] > value; at--) (sorted[at], places[at]) = (sorted[at - 1], places[at - 1]);
            (sorted[at], places[at]) = (value, place);
        }
    }

    private void SortFullBins()
    {
        for (var (bin, start) = (0, 0); bin < ends.Length; start = ends[bin++])
        {
            if (ends[bin] - start > FullestBin) Array.Sort(Sorted, Places, start, ends[bin] - start);
        }
    }
}
