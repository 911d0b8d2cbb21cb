using System.Runtime.CompilerServices;
using MathNet.Numerics;

namespace Lims.Statistics.Core.Families;

/// <summary>Replaces values by the normal quantiles of their ranks. Equal values share their mean rank. One instance serves one thread.</summary>
internal sealed class NormalScores
{
    private readonly double[] quantiles;
    private readonly double[] sorted;
    private readonly int[] places;

    /// <param name="quantiles">From <see cref="Quantiles"/>, for the number of values.</param>
    public NormalScores(double[] quantiles)
    {
        this.quantiles = quantiles;
        (sorted, places) = (new double[(quantiles.Length + 1) / 2], new int[(quantiles.Length + 1) / 2]);
    }

    /// <summary>For each whole and half rank.</summary>
    public static double[] Quantiles(int count) =>
        [.. Enumerable.Range(1, (2 * count) - 1).Select(half => -Math.Sqrt(2) * SpecialFunctions.ErfcInv((double)half / count))];

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void Replace(Span<double> values)
    {
        values.CopyTo(sorted);
        for (var i = 0; i < places.Length; i++) places[i] = i;
        Array.Sort(sorted, places);
        for (int first = 0, last; first < sorted.Length; first = last + 1)
        {
            for (last = first; last + 1 < sorted.Length && sorted[last + 1] == sorted[first];) last++;
            for (var i = first; i <= last; i++) values[places[i]] = quantiles[first + last];
        }
    }
}
