using System.Runtime.CompilerServices;
using Lims.Contracts.Events;
using Lims.Signals;

namespace Lims.Statistics.Core.Evoked;

internal static class Curves
{
    /// <summary>From [condition, lead, trial, epoch, point] to the mean stimulus and control curves and p(t): [condition, lead, curve, point].</summary>
    public static Tensor Of(Tensor series, int conditions, int stimulus, PointwiseTests tests)
    {
        var (leads, control, points) = (series.Shape[1], series.Shape[3] - 1, series.Shape[4]);
        var differences = Differences.Of(series, conditions, stimulus, 0, points, series.Shape[2]);
        var curves = new Tensor(conditions, leads, 3, points);
        AllCores.For(conditions * leads, test =>
        {
            var (condition, lead) = Math.DivRem(test, leads);
            Average(series, condition, lead, stimulus, curves.Row(condition, lead, (int)Curve.Stimulus));
            Average(series, condition, lead, control, curves.Row(condition, lead, (int)Curve.Control));
            var p = curves.Row(condition, lead, (int)Curve.P);
            for (var point = 0; point < points; point++) p[point] = tests.P(differences.Row(test, point));
        });
        return curves;
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private static void Average(Tensor series, int condition, int lead, int epoch, Span<double> mean)
    {
        var trials = series.Shape[2];
        for (var trial = 0; trial < trials; trial++)
        {
            var row = series.Row(condition, lead, trial, epoch);
            for (var point = 0; point < mean.Length; point++) mean[point] += row[point];
        }
        foreach (ref var sum in mean) sum /= trials;
    }
}
