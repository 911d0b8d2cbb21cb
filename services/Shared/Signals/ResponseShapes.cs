using Lims.Contracts.Events;

namespace Lims.Signals;

/// <summary>The three kinds of response that are planted to learn what a test can find. They are definitions, and changing one changes every bound.</summary>
internal static class ResponseShapes
{
    public const double StartSeconds = 0.15;

    /// <summary>An ordinary evoked potential: the same wave on every trial, give or take its jitter.</summary>
    public const double WaveHz = 4, WaveJitterSeconds = 0.015;

    /// <summary>A burst differs in frequency and phase from trial to trial, so that it averages away.</summary>
    public const double SlowestBurstHz = 3, FastestBurstHz = 6;

    public const double BurstSeconds = 0.3, AlphaDropSeconds = 0.6;

    public static double[] AlphaBandHz => [8, 13];

    /// <summary>How much of a response each lead gets. The wave is largest at the back of the head, whether or not a lead is there to see it.</summary>
    public static double[] Weights(ResponseKind kind, IReadOnlyList<string> leads) =>
        [.. leads.Select(lead => kind != ResponseKind.Wave ? 1 : LeadNames.Site(lead) switch { ['O', ..] => 1, ['P', ..] => 0.6, _ => 0.2 })];

    /// <summary>A wave or a burst, with a standard deviation of 1.</summary>
    public static double[] Burst(double rateHz, double hz, double phase)
    {
        var shape = Tukey((int)(BurstSeconds * rateHz), 0.3);
        for (var i = 0; i < shape.Length; i++) shape[i] *= Math.Sin((Math.Tau * hz * i / rateHz) + phase);
        var (mean, rms) = (Sums.Mean(shape), Sums.Rms(shape));
        var spread = Math.Sqrt((rms * rms) - (mean * mean));
        foreach (ref var value in shape.AsSpan()) value /= spread;
        return shape;
    }

    /// <summary>How much of the full drop holds at each sample.</summary>
    public static double[] AlphaDrop(double rateHz) => Tukey((int)(AlphaDropSeconds * rateHz), 0.5);

    /// <summary>The rms of a band-passed signal, from its median size, so that a few artifacts do not inflate what is planted.</summary>
    public static double TypicalRms(ReadOnlySpan<double> signal)
    {
        const int MostSamples = 8192;
        var step = (signal.Length / MostSamples) | 1;
        var sizes = new double[signal.Length / step];
        for (var i = 0; i < sizes.Length; i++) sizes[i] = Math.Abs(signal[i * step]);
        return Sums.Median(sizes) / 0.6745;
    }

    private static double[] Tukey(int length, double tapered)
    {
        var window = new double[length];
        for (var i = 0; i < length; i++)
        {
            var intoTaper = Math.Min(i, length - 1 - i) / (tapered * (length - 1) / 2);
            window[i] = intoTaper < 1 ? Math.Pow(Math.Sin(Math.PI / 2 * intoTaper), 2) : 1;
        }
        return window;
    }
}
