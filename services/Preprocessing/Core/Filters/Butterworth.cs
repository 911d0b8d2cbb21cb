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

    public double[] ZeroPhase(ReadOnlySpan<double> signal)
    {
        var copy = signal.ToArray();
        ZeroPhaseInPlace(copy);
        return copy;
    }

    /// <summary>Filters with no phase shift. The ends are extended by point reflection, and each pass starts in its steady state.</summary>
    public void ZeroPhaseInPlace(Span<double> signal)
    {
        var pad = Math.Min(3 * ((2 * sections.Length) + 1), signal.Length - 1);
        Span<double> before = stackalloc double[pad], after = stackalloc double[pad];
        for (var i = 1; i <= pad; i++) (before[^i], after[i - 1]) = ((2 * signal[0]) - signal[i], (2 * signal[^1]) - signal[^(i + 1)]);
        Run(before, signal, after);
        after.Reverse();
        signal.Reverse();
        Run(after, signal, []);
        signal.Reverse();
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

    // Each section waits on its own last output, so four run side by side, with their delays in registers.
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void Run(Span<double> leadIn, Span<double> signal, Span<double> leadOut)
    {
        var level = leadIn.IsEmpty ? signal[0] : leadIn[0];
        for (var s = 0; s < sections.Length; s += 4)
        {
            Running a = Start(s, ref level), b = Start(s + 1, ref level), c = Start(s + 2, ref level), d = Start(s + 3, ref level);
            for (var part = 0; part < 3; part++)
            {
                foreach (ref var sample in part switch { 0 => leadIn, 1 => signal, _ => leadOut }) sample = d.Step(c.Step(b.Step(a.Step(sample))));
            }
        }
    }

    /// <summary>A section in its steady state for a constant input, which becomes its output. Past the last, one that changes nothing.</summary>
    private Running Start(int index, ref double level)
    {
        var section = index < sections.Length ? sections[index] : new(1, 0, 0, 0, 0);
        var input = level;
        level = input * (section.B0 + section.B1 + section.B2) / (1 + section.A1 + section.A2);
        return new(section, level - (section.B0 * input), (section.B2 * input) - (section.A2 * level));
    }

    private struct Running(Section section, double first, double second)
    {
        [MethodImpl(MethodImplOptions.AggressiveInlining)]
        public double Step(double x)
        {
            var y = (section.B0 * x) + first;
            first = (section.B1 * x) + second - (section.A1 * y);
            second = (section.B2 * x) - (section.A2 * y);
            return y;
        }
    }
}
