using System.Runtime.CompilerServices;
using MathNet.Numerics;

namespace Lims.Statistics.Core.Families;

/// <summary>Replaces values by the normal quantiles of their ranks. Equal values share their mean rank. One instance serves one thread.</summary>
/// <param name="quantiles">From <see cref="Quantiles"/>, for the number of values.</param>
internal sealed class NormalScores(double[] quantiles)
{
    private readonly BinSorter sorter = new((quantiles.Length + 1) / 2);

    /// <summary>For each whole and half rank.</summary>
    public static double[] Quantiles(int count) =>
        [.. Enumerable.Range(1, (2 * count) - 1).Select(half => -Math.Sqrt(2) * SpecialFunctions.ErfcInv((double)half / count))];

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void Replace(Span<double> values)
    {
        sorter.Sort(values);
        var (sorted, places) = (sorter.Sorted, sorter.Places);
        for (int first = 0, last; first < sorted.Length; first = last + 1)
        {
            for (last = first; last + 1 < sorted.Length && sorted[last + 1] == sorted[first];) last++;
            for (var i = first; i <= last; i++) values[places[i]] = quantiles[first + last];
        }
    }
}
