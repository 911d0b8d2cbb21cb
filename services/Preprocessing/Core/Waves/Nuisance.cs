using Lims.Contracts.Protocols;
using Lims.Signals;
using MathNet.Numerics.LinearAlgebra;

namespace Lims.Preprocessing.Core.Waves;

/// <summary>What a rig can add to an epoch: an offset, a spike's tail behind the amplifier's high-pass, and pickup near its frequency.</summary>
internal sealed class Nuisance
{
    private const int TailRates = 33;

    /// <summary>A shape that keeps less than this share of its size beside the earlier ones adds nothing new.</summary>
    private const double Independent = 1e-8;

    /// <summary>Orthonormal under the fade, each beside its faded copy.</summary>
    private readonly List<(double[] Shape, double[] Faded)> basis = [];
    private readonly double[] fade;

    /// <param name="times">Of the samples that are read, in seconds.</param>
    public Nuisance(NuisanceSettings settings, double[] times, IEnumerable<double> pickupHz)
    {
        // The correction fades in and out, or its edges would let the pickup's harmonics through.
        var (first, last) = (times[0], times[^1]);
        fade = Array.ConvertAll(times, time => Math.Pow(Math.Sin(Math.PI / 2 * Math.Min(1, Math.Min(time - first, last - time) / settings.FadeSeconds)), 2));
        Add(Array.ConvertAll(times, _ => 1.0));
        foreach (var tail in Tails(settings, times)) Add(tail);
        foreach (var hz in pickupHz)
        {
            for (var degree = 0; degree <= settings.PickupDegree; degree++)
            {
                var envelope = Array.ConvertAll(times, time => Math.Pow(((2 * time) - first - last) / (last - first), degree));
                Add([.. times.Select((time, i) => envelope[i] * Math.Sin(Math.Tau * hz * time))]);
                Add([.. times.Select((time, i) => envelope[i] * Math.Cos(Math.Tau * hz * time))]);
            }
        }
    }

    /// <summary>Changes a wave so that none of the nuisance reaches it.</summary>
    public void Blind(Span<double> wave)
    {
        foreach (var (shape, faded) in basis) Sums.AddScaled(wave, -Sums.Dot(wave, shape), faded);
    }

    /// <summary>The first principal shapes of all decays up to the fastest.</summary>
    private static IEnumerable<double[]> Tails(NuisanceSettings settings, double[] times)
    {
        var decays = Enumerable.Range(0, TailRates).Select(step =>
        {
            var perSecond = Math.Tau * settings.TailHighPassHz * step / (TailRates - 1);
            var decay = Array.ConvertAll(times, time => Math.Exp(-perSecond * (time - times[0])));
            var mean = Sums.Mean(decay);
            return Array.ConvertAll(decay, value => value - mean);
        }).ToList();
        var vectors = Matrix<double>.Build.Dense(TailRates, TailRates, (i, j) => Sums.Dot(decays[i], decays[j])).Evd(Symmetricity.Symmetric).EigenVectors;
        for (var rank = 1; rank <= settings.TailShapes; rank++)
        {
            var shape = new double[times.Length];
            for (var step = 0; step < TailRates; step++) Sums.AddScaled(shape, vectors[step, TailRates - rank], decays[step]);
            yield return shape;
        }
    }

    // Gram and Schmidt's method, twice over, since once leaves rounding errors that a spike of millivolts would show.
    private void Add(double[] shape)
    {
        foreach (var (earlier, faded) in basis.Concat(basis)) Sums.AddScaled(shape, -Sums.Dot(shape, faded), earlier);
        double[] weighted = [.. shape.Select((value, i) => value * fade[i])];
        var size = Math.Sqrt(Sums.Dot(shape, weighted));
        if (size <= Independent * Math.Sqrt(shape.Length)) return;
        basis.Add((Array.ConvertAll(shape, value => value / size), Array.ConvertAll(weighted, value => value / size)));
    }
}
