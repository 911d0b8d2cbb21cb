using System.Collections.Concurrent;
using Lims.Signals;
using MathNet.Numerics.Distributions;

namespace Lims.Statistics.Core;

/// <summary>
/// Wilcoxon's two-sided signed-rank test. Zeros are left out, and ties share their rank. The p is exact for up to 50 differences with
/// neither; otherwise it is the normal approximation, corrected for ties and not for continuity.
/// </summary>
internal sealed class Wilcoxon
{
    private const int MostExact = 50;

    private static readonly ConcurrentDictionary<int, double[]> ExactTails = new();

    private readonly double[]? tails;
    private readonly double squares;

    public Wilcoxon(ReadOnlySpan<double> differences)
    {
        // Rounding lets differences that are equal but for the last bit count as tied.
        var sizes = differences.ToArray().Select((d, index) => (Size: Math.Round(Math.Abs(d), 9), Sign: Math.Sign(d), Index: index)).Where(d => d.Size > 0);
        var (below, groups) = (0, 0);
        SignedRanks = new double[differences.Length];
        foreach (var tied in sizes.GroupBy(d => d.Size).OrderBy(group => group.Key))
        {
            foreach (var (_, sign, index) in tied) SignedRanks[index] = sign * (below + ((tied.Count() + 1) / 2.0));
            (below, groups) = (below + tied.Count(), groups + 1);
        }
        squares = Sums.Dot(SignedRanks, SignedRanks);
        tails = groups == differences.Length && groups <= MostExact ? ExactTails.GetOrAdd(groups, LowerTails) : null;
    }

    public double[] SignedRanks { get; }

    public double P
    {
        get
        {
            var sum = Math.Abs(Sums.Of(SignedRanks));
            return squares == 0 ? 1 : Math.Min(1, 2 * (tails?[(int)((tails.Length - 1 - sum) / 2)] ?? Normal.CDF(0, 1, -sum / Math.Sqrt(squares))));
        }
    }

    /// <summary>
    /// The t² of the signed ranks above which the test is significant. Flipping signs leaves the ranks alone, and t² rises with their sum,
    /// so the permutation test's kernel serves this test too.
    /// </summary>
    public double CriticalTSquared(double alpha)
    {
        var sum = tails is null ? -Normal.InvCDF(0, 1, alpha / 2) * Math.Sqrt(squares) : tails.Length - (2 * tails.Count(tail => 2 * tail < alpha));
        var n = SignedRanks.Length;
        return sum * sum < n * squares ? (n - 1) * sum * sum / ((n * squares) - (sum * sum)) : double.MaxValue;
    }

    /// <summary>For each sum of ranks, the chance of one that is no larger.</summary>
    private static double[] LowerTails(int n)
    {
        var chances = new double[(n * (n + 1) / 2) + 1];
        chances[0] = Math.Pow(0.5, n);
        for (var rank = 1; rank <= n; rank++)
        {
            for (var sum = chances.Length - 1; sum >= rank; sum--) chances[sum] += chances[sum - rank];
        }
        for (var sum = 1; sum < chances.Length; sum++) chances[sum] += chances[sum - 1];
        return chances;
    }
}
