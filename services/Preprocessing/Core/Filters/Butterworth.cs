using System.Numerics;
using System.Runtime.CompilerServices;

namespace Lims.Preprocessing.Core.Filters;

/// <summary>A digital Butterworth filter in second-order sections, run forward and backward as SciPy's <c>sosfiltfilt</c> does.</summary>
internal sealed class Butterworth
{
    private readonly Section[] sections;

    private readonly record struct Section(double B0, double B1, double B2, double A1, double A2)
    {
        public Complex GainAt(Complex z) => ((((B0 * z) + B1) * z) + B2) / (((z + A1) * z) + A2);
    }

    /// <summary>Maps analogue poles to sections that share one pair of zeros, each with a gain of 1 at a point of the pass band.</summary>
    private Butterworth(IEnumerable<(Complex, Complex)> polePairs, double b1, double b2, Complex passes) => sections = [.. polePairs.Select(pair =>
    {
        var (p, q) = ((1 + pair.Item1) / (1 - pair.Item1), (1 + pair.Item2) / (1 - pair.Item2));
        var section = new Section(1, b1, b2, -(p + q).Real, (p * q).Real);
        var gain = 1 / section.GainAt(passes).Magnitude;
        return section with { B0 = gain, B1 = b1 * gain, B2 = b2 * gain };
    })];

    public static Butterworth BandPass(int order, double[] bandHz, double rateHz)
    {
        var (low, high) = (Warp(bandHz[0], rateHz), Warp(bandHz[1], rateHz));
        var centre = Complex.FromPolarCoordinates(1, 2 * Math.Atan(Math.Sqrt(low * high)));
        return new(BandPoles(order, low, high), 0, -1, centre);
    }

    public static Butterworth BandStop(int order, double[] bandHz, double rateHz)
    {
        var (low, high) = (Warp(bandHz[0], rateHz), Warp(bandHz[1], rateHz));
        return new(BandPoles(order, low, high), -2 * (1 - (low * high)) / (1 + (low * high)), 1, Complex.One);
    }

    /// <summary>Filters with no phase shift. The ends are extended by point reflection, and each pass starts in its steady state.</summary>
    public double[] ZeroPhase(ReadOnlySpan<double> signal)
    {
        var pad = Math.Min(3 * ((2 * sections.Length) + 1), signal.Length - 1);
        var padded = new double[signal.Length + (2 * pad)];
        signal.CopyTo(padded.AsSpan(pad));
        for (var i = 1; i <= pad; i++)
        {
            padded[pad - i] = (2 * signal[0]) - signal[i];
            padded[^(pad - i + 1)] = (2 * signal[^1]) - signal[^(i + 1)];
        }
        for (var pass = 0; pass < 2; pass++)
        {
            Run(padded);
            Array.Reverse(padded);
        }
        return padded[pad..^pad];
    }

    private static double Warp(double hz, double rateHz) => Math.Tan(Math.PI * hz / rateHz);

    // The prototype's poles lie on the unit circle, so inverting them for a stop band gives the same set.
    private static IEnumerable<(Complex, Complex)> BandPoles(int order, double low, double high)
    {
        for (var k = 0; k < (order + 1) / 2; k++)
        {
            var half = Complex.FromPolarCoordinates((high - low) / 2, Math.PI * ((2 * k) + 1 + order) / (2 * order));
            var root = Complex.Sqrt((half * half) - (low * high));
            if ((2 * k) + 1 == order)
            {
                yield return (half + root, half - root);
                continue;
            }
            yield return (half + root, Complex.Conjugate(half + root));
            yield return (half - root, Complex.Conjugate(half - root));
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void Run(Span<double> signal)
    {
        Span<(double First, double Second)> delays = stackalloc (double, double)[sections.Length];
        var level = signal[0];
        for (var s = 0; s < sections.Length; s++)
        {
            var (b0, b1, b2, a1, a2) = sections[s];
            var output = level * (b0 + b1 + b2) / (1 + a1 + a2);
            delays[s] = (output - (b0 * level), (b2 * level) - (a2 * output));
            level = output;
        }
        foreach (ref var sample in signal)
        {
            var x = sample;
            for (var s = 0; s < delays.Length; s++)
            {
                ref readonly var section = ref sections[s];
                ref var delay = ref delays[s];
                var y = (section.B0 * x) + delay.First;
                delay.First = (section.B1 * x) + delay.Second - (section.A1 * y);
                delay.Second = (section.B2 * x) - (section.A2 * y);
                x = y;
            }
            sample = x;
        }
    }
}
