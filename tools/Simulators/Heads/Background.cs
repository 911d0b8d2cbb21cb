using System.Numerics;
using Lims.Signals;

namespace Lims.Simulators.Heads;

/// <summary>Noise of unit rms whose power falls as 1/f: the sum of low-passed noises with corners spread evenly on a log scale.</summary>
internal sealed class PinkNoise
{
    private static readonly double[] CornersHz = [0.4, 2, 10, 50];

    private readonly SplitMix64 random;
    private readonly (double Keep, double Add, double Level)[] poles;

    public PinkNoise(SplitMix64 random, double rateHz)
    {
        this.random = random;
        poles = [.. CornersHz.Select(hz => Math.Exp(-Math.Tau * hz / rateHz)).Select(keep => (keep, Math.Sqrt(12 * (1 - (keep * keep))), random.Normal()))];
    }

    public double Next()
    {
        var sum = 0.0;
        foreach (ref var pole in poles.AsSpan()) sum += pole.Level = (pole.Keep * pole.Level) + (pole.Add * (random.Uniform() - 0.5));
        return sum / Math.Sqrt(poles.Length);
    }
}

/// <summary>A rhythm of unit rms that waxes and wanes: a resonator driven by noise.</summary>
internal sealed class Rhythm(SplitMix64 random, double hz, double rateHz, double widthHz = 0.6)
{
    private readonly Complex turn = Complex.FromPolarCoordinates(Math.Exp(-Math.Tau * widthHz / rateHz), Math.Tau * hz / rateHz);
    private readonly double drive = Math.Sqrt(24 * (1 - Math.Exp(-2 * Math.Tau * widthHz / rateHz)));
    private Complex state = new(random.Normal(), random.Normal());

    public double Next() => (state = (state * turn) + (drive * (random.Uniform() - 0.5))).Real;
}
