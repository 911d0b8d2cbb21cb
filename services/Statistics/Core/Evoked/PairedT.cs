using Lims.Signals;
using MathNet.Numerics;
using MathNet.Numerics.RootFinding;

namespace Lims.Statistics.Core.Evoked;

/// <summary>The two-sided paired t-test.</summary>
internal static class PairedT
{
    /// <summary>Caps t² where all differences are equal, so that sums of it stay finite. Differences that are all zero give 0.</summary>
    private const double SmallestSpread = 1e-12;

    public static double TSquared(ReadOnlySpan<double> differences)
    {
        var n = differences.Length;
        var (sum, squares) = (Sums.Of(differences), n * Sums.Dot(differences, differences));
        return (n - 1) * sum * sum / Math.Max(squares - (sum * sum), Floor(squares));
    }

    public static double P(ReadOnlySpan<double> differences) => P(TSquared(differences), differences.Length - 1);

    public static double P(double tSquared, double degrees) => SpecialFunctions.BetaRegularized(degrees / 2, 0.5, degrees / (degrees + tSquared));

    public static double CriticalTSquared(double alpha, double degrees) =>
        Math.Pow(Brent.FindRoot(t => P(t * t, degrees) - alpha, 0, 1e7, accuracy: 1e-13, maxIterations: 500), 2);

    internal static double Floor(double squares) => Math.Max(squares * SmallestSpread, 1e-300);
}
