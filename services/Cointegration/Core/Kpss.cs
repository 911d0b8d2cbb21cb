using Lims.Contracts.Protocols;
using Lims.Signals;

namespace Lims.Cointegration.Core;

/// <summary>The KPSS statistic of a series and of its differences, up to the first stationary one. Without an order, the note says why.</summary>
internal sealed record Integration(IReadOnlyList<double> Statistics, int? Order, string? Note);

/// <summary>The KPSS test of stationarity around a constant and a trend, with a Bartlett window.</summary>
internal static class Kpss
{
    /// <summary>What is left, as a share of a series' size, when nothing but rounding error is.</summary>
    private const double Dust = 1e-12;

    /// <summary>Null for a straight line, which leaves nothing to test.</summary>
    public static double? Statistic(double[] series, double lagFactor, double size)
    {
        var n = series.Length;
        var times = new double[n];
        for (var i = 0; i < n; i++) times[i] = i;
        var residual = Residual(series, times);
        if (Sums.Rms(residual) <= Dust * size) return null;

        double partial = 0, squares = 0, variance = Sums.Dot(residual, residual);
        foreach (var value in residual) squares += (partial += value) * partial;
        var lags = Math.Min((int)(lagFactor * Math.Sqrt(Math.Sqrt(n / 100.0))), n - 1);
        for (var lag = 1; lag <= lags; lag++) variance += 2 * (1 - (lag / (lags + 1.0))) * Sums.Dot(residual.AsSpan(lag), residual);
        return squares / n / variance;
    }

    /// <param name="size">The size of the values that the series was computed from, against which rounding error is judged.</param>
    public static Integration Of(double[] series, CointegrationSettings settings, double size)
    {
        var (lowest, highest) = Sums.Extremes(series);
        if (highest - lowest <= Dust * size) return new([], null, "it is constant");
        var statistics = new List<double>();
        for (var order = 0; order <= settings.HighestOrder; order++, series = Differenced(series))
        {
            if (Statistic(series, settings.LagFactor, size) is not { } statistic)
                return new(statistics, null, "it is an exact line or polynomial, with nothing to test");
            statistics.Add(statistic);
            if (statistic <= settings.CriticalValue) return new(statistics, order, null);
        }
        return new(statistics, null, $"it is not stationary after {settings.HighestOrder} differences");
    }

    /// <summary>What is left of <paramref name="y"/> after its least-squares line on <paramref name="x"/>, with an intercept.</summary>
    public static double[] Residual(double[] y, double[] x)
    {
        var (meanY, meanX) = (Sums.Mean(y), Sums.Mean(x));
        var (left, centred) = (new double[y.Length], new double[y.Length]);
        for (var i = 0; i < y.Length; i++) (left[i], centred[i]) = (y[i] - meanY, x[i] - meanX);
        var slope = Sums.Dot(left, centred) / Sums.Dot(centred, centred);
        for (var i = 0; i < y.Length; i++) left[i] -= slope * centred[i];
        return left;
    }

    private static double[] Differenced(double[] series)
    {
        var steps = new double[series.Length - 1];
        for (var i = 0; i < steps.Length; i++) steps[i] = series[i + 1] - series[i];
        return steps;
    }
}
