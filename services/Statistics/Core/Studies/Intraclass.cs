using Lims.Contracts.Events;
using MathNet.Numerics.Distributions;
using MathNet.Numerics.Statistics;

namespace Lims.Statistics.Core.Studies;

/// <summary>Shrout and Fleiss's ICC(1,1) for two measurements of each.</summary>
internal static class Intraclass
{
    private const int FewestPairs = 3;

    /// <summary>Null where the pairs are too few, or nothing varies.</summary>
    public static Agreement? Of(IReadOnlyList<(double First, double Second)> pairs)
    {
        var n = pairs.Count;
        if (n < FewestPairs) return null;
        var between = 2 * pairs.Select(pair => (pair.First + pair.Second) / 2).Variance();
        var within = pairs.Average(pair => Math.Pow(pair.First - pair.Second, 2) / 2);
        if (between + within < 1e-20) return null;

        double At(double quantile) => (between - (quantile * within)) / (between + (quantile * within));
        return new(n, At(1), At(FQuantile(n - 1, n)), At(1 / FQuantile(n, n - 1)));
    }

    private static double FQuantile(double first, double second)
    {
        var share = Beta.InvCDF(first / 2, second / 2, 0.975);
        return second * share / (first * (1 - share));
    }
}
