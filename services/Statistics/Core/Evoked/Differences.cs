using System.Runtime.CompilerServices;
using Lims.Signals;

namespace Lims.Statistics.Core.Evoked;

/// <summary>Stimulus less control, in the first trials of series [condition, lead, trial, epoch, point].</summary>
internal sealed class Differences(Tensor series, int stimulus, int trials)
{
    /// <summary>A difference below this is rounding error, and counts as none.</summary>
    private const double Dust = 1e-9;

    /// <summary>[condition and lead, point, trial].</summary>
    public Tensor OfAllTests(int conditions, int firstPoint, int points)
    {
        var leads = series.Shape[1];
        var all = new Tensor(conditions * leads, points, trials);
        for (var test = 0; test < conditions * leads; test++)
            Fill(all.Values.AsSpan(test * points * trials, points * trials), test / leads, test % leads, firstPoint);
        return all;
    }

    /// <param name="into">[point, trial].</param>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void Fill(Span<double> into, int condition, int lead, int firstPoint)
    {
        var (count, points, control) = (trials, into.Length / trials, series.Shape[3] - 1);
        for (var trial = 0; trial < count; trial++)
        {
            var after = series.Row(condition, lead, trial, stimulus).Slice(firstPoint, points);
            var without = series.Row(condition, lead, trial, control).Slice(firstPoint, points);
            for (var point = 0; point < points; point++)
            {
                var difference = after[point] - without[point];
                into[(point * count) + trial] = Math.Abs(difference) < Dust ? 0 : difference;
            }
        }
    }
}
