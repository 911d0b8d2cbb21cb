using Lims.Signals;

namespace Lims.RigControl.Core.Sessions;

/// <summary>Finds where a stimulus begins and ends in the channel that records the rig's output.</summary>
internal static class MonitorEdges
{
    // As multiples of the noise's rms: the least amplitude that counts, the threshold, and a sample that is already rising.
    private const double ClearOfNoise = 15, ThresholdOfNoise = 7, RisingOfNoise = 4;

    /// <summary>
    /// The edges in samples, with fractions; null if nothing stands clear of the noise.
    /// The first <paramref name="quiet"/> samples lie before the command and give the noise.
    /// </summary>
    /// <param name="radiansPerSample">Of the sinusoid, or null where the monitor holds a tone or its envelope.</param>
    public static (double On, double Off)? Find(ReadOnlySpan<double> monitor, int quiet, double? radiansPerSample)
    {
        if (quiet < 2 || monitor.Length <= quiet) return null;
        var level = Sums.Mean(monitor[..quiet]);
        var size = monitor.ToArray().Select(value => Math.Abs(value - level)).ToArray();
        var (noise, amplitude) = (Sums.Rms(size.AsSpan(0, quiet)), size.Max());
        if (amplitude <= ClearOfNoise * noise) return null;

        var threshold = Math.Max(ThresholdOfNoise * noise, 0.02 * amplitude);
        var (first, last) = (Array.FindIndex(size, value => value > threshold), Array.FindLastIndex(size, value => value > threshold));
        // A sinusoid that starts from zero takes time to reach the threshold. One that is too large for that was switched in mid-cycle.
        double RiseSamples(int sample, int outside)
        {
            if (radiansPerSample is not ({ } step and < Math.PI)) return 0.5;
            var rise = Math.Asin(size[sample] / amplitude) / step;
            var beganEarlier = outside >= 0 && outside < size.Length && size[outside] > RisingOfNoise * noise;
            return rise > 1.1 + (threshold / amplitude / step) ? 0.5 : beganEarlier ? rise : Math.Min(rise, 0.9);
        }
        return (first - RiseSamples(first, first - 1), last + RiseSamples(last, last + 1));
    }
}
