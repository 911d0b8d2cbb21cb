using Lims.Signals;
using MathNet.Numerics;

namespace Lims.Preprocessing.Core.Filters;

/// <summary>The Kaiser-windowed low-pass of SciPy's <c>resample_poly</c>, split into one set of taps for each phase.</summary>
internal sealed class PolyphaseFilter
{
    private const int LargestDenominator = 10_000;

    public PolyphaseFilter(double fromHz, double toHz, double kaiserBeta)
    {
        (Up, Down) = NearestFraction(toHz / fromHz);
        var slowest = Math.Max(Up, Down);
        Half = Up == Down ? 0 : 10 * slowest;
        var taps = new double[(2 * Half) + 1];
        taps[Half] = SpecialFunctions.BesselI0(kaiserBeta);
        for (var i = 1; i <= Half; i++)
        {
            var (angle, edge) = (Math.PI * i / slowest, (double)i / Half);
            taps[Half - i] = taps[Half + i] = Math.Sin(angle) / angle * SpecialFunctions.BesselI0(kaiserBeta * Math.Sqrt(1 - (edge * edge)));
        }
        var gain = Up / Sums.Of(taps);
        Phases = new double[Up][];
        for (var phase = 0; phase < Up; phase++)
        {
            Phases[phase] = new double[((taps.Length - 1 - phase) / Up) + 1];
            for (var k = 0; k < Phases[phase].Length; k++) Phases[phase][^(k + 1)] = taps[phase + (k * Up)] * gain;
        }
    }

    public int Up { get; }

    public int Down { get; }

    internal int Half { get; }

    /// <summary>Each phase's taps, oldest sample first.</summary>
    internal double[][] Phases { get; }

    private static (int Up, int Down) NearestFraction(double ratio)
    {
        var (best, smallestError) = (1, double.MaxValue);
        for (var down = 1; down <= LargestDenominator && smallestError > 1e-13; down++)
        {
            var error = Math.Abs(ratio - (Math.Max(1, Math.Round(ratio * down)) / down));
            if (error < smallestError - 1e-15) (best, smallestError) = (down, error);
        }
        return ((int)Math.Max(1, Math.Round(ratio * best)), best);
    }
}
