using System.Runtime.CompilerServices;
using Lims.Signals;

namespace Lims.Statistics.Core.Evoked;

internal static class Differences
{
    /// <summary>A difference below this is rounding error, and counts as none.</summary>
    private const double Dust = 1e-9;

    /// <summary>Stimulus less control, from [condition, lead, trial, epoch, point] to [condition and lead, point, trial].</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public static Tensor Of(Tensor series, int conditions, int stimulus, int firstPoint, int points, int trials)
    {
        var (leads, control) = (series.Shape[1], series.Shape[3] - 1);
        var differences = new Tensor(conditions * leads, points, trials);
        for (var test = 0; test < conditions * leads; test++)
        {
            var (condition, lead) = Math.DivRem(test, leads);
            var ofTest = differences.Values.AsSpan(test * points * trials, points * trials);
            for (var trial = 0; trial < trials; trial++)
            {
                var after = series.Row(condition, lead, trial, stimulus)[firstPoint..];
                var without = series.Row(condition, lead, trial, control)[firstPoint..];
                for (var point = 0; point < points; point++)
                {
                    var difference = after[point] - without[point];
                    ofTest[(point * trials) + trial] = Math.Abs(difference) < Dust ? 0 : difference;
                }
            }
        }
        return differences;
    }
}
