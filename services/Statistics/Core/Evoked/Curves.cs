using System.Runtime.CompilerServices;
using Lims.Contracts.Events;
using Lims.Signals;

namespace Lims.Statistics.Core.Evoked;

internal static class Curves
{
    /// <summary>From [condition, lead, trial, epoch, point] to the mean stimulus and control curves and p(t): [condition, lead, curve, point].</summary>
    public static Tensor Of(Tensor series, int conditions, int stimulus, PointwiseTests tests)
    {
        var (leads, trials, control, points) = (series.Shape[1], series.Shape[2], series.Shape[3] - 1, series.Shape[4]);
        var curves = new Tensor(conditions, leads, 3, points);
        AllCores.For(leads, lead =>
        {
            var differences = new Tensor(points, trials);
            for (var condition = 0; condition < conditions; condition++)
            {
                Average(series, condition, lead, stimulus, curves.Row(condition, lead, (int)Curve.Stimulus));
                Average(series, condition, lead, control, curves.Row(condition, lead, (int)Curve.Control));
                new Differences(series, stimulus, trials).Fill(differences.Values, condition, lead, firstPoint: 0);
                var p = curves.Row(condition, lead, (int)Curve.P);
                for (var point = 0; point < points; point++) p[point] = tests.P(differences.Row(point));
            }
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
