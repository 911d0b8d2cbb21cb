using Lims.Contracts.Events;
using Lims.Contracts.Protocols;
using Lims.Preprocessing.Core.Filters;
using Lims.Signals;
using static Lims.Preprocessing.Core.Dc.DcRecording;

namespace Lims.Preprocessing.Core.Dc;

/// <summary>Slow negative transients in the mean of some leads, with the delta power that rides on them.</summary>
internal static class Transients
{
    /// <summary>A transient lasts while it is beyond this share of its peak.</summary>
    private const double Edge = 0.1;
    private const double SmoothingSeconds = 0.35;

    public static IEnumerable<TransientFound> Find(DcRecording recording, IReadOnlyList<int> leads, TransientSettings settings)
    {
        var signal = new double[recording.Length];
        for (var i = 0; i < signal.Length; i++)
        {
            foreach (var lead in leads) signal[i] += recording.Slow[lead][i] / leads.Count;
        }
        var depth = Depth(signal, reach: At(3 * settings.Seconds[1]));
        var delta = Butterworth.BandPass(2, settings.DeltaHz, Rate).ZeroPhase(signal);
        var (low, high) = (1 - settings.Tolerance, 1 + settings.Tolerance);

        for (var at = 0; at < depth.Length; at++)
        {
            if (depth[at] < low * settings.Microvolts[0]) continue;
            var (first, last, peak) = (at, at, depth[at]);
            while (last + 1 < depth.Length && depth[last + 1] > Edge * peak) peak = Math.Max(peak, depth[++last]);
            while (first > 0 && depth[first - 1] > Edge * peak) first--;
            at = last;

            var (from, seconds) = ((double)first / Rate, (last - first + 1.0) / Rate);
            if (peak > high * settings.Microvolts[1] || seconds < low * settings.Seconds[0] || seconds > high * settings.Seconds[1] || first == 0
                || last == depth.Length - 1) continue;
            if (recording.HasGap(from, from + seconds) || leads.Any(lead => recording.IsSaturated(lead, from, from + seconds))) continue;
            double[] around = [.. delta[Math.Max(0, first - At(10))..first], .. delta[(last + 1)..Math.Min(delta.Length, last + At(10))]];
            yield return new(
                recording.Gaps.ClockTime(from), seconds, -peak, Math.Pow(Sums.Rms(delta.AsSpan(first..(last + 1))), 2), Math.Pow(Sums.Rms(around), 2));
        }
    }

    /// <summary>How far the smoothed signal lies below its running median, which a transient itself hardly moves.</summary>
    private static double[] Depth(double[] signal, int reach)
    {
        var half = At(SmoothingSeconds) / 2;
        double[] Around(int at, int width) => signal[Math.Max(0, at - width)..Math.Min(signal.Length, at + width + 1)];
        var medians = AllCores.Map((signal.Length / Rate) + 2, second =>
        {
            // Near the ends the window shrinks on both sides alike, so that a slope does not bias it.
            var at = Math.Min(second * Rate, signal.Length - 1);
            return Sums.Median(Around(at, Math.Min(reach, Math.Min(at, signal.Length - 1 - at))));
        });
        return [.. signal.Select(
            (_, at) => double.Lerp(medians[at / Rate], medians[(at / Rate) + 1], (double)(at % Rate) / Rate) - Sums.Mean(Around(at, half)))];
    }
}
