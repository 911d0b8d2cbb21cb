using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using System.Runtime.Intrinsics;
using Lims.Contracts.Protocols;
using Lims.Signals;

namespace Lims.Preprocessing.Core.Waves;

/// <summary>
/// The verdict's waves at one sampling rate: Hann-windowed complex waves, each blind to the nuisance. They read recorded samples with no filter,
/// so nothing outside an epoch can reach its features. A sinusoid of 1 µV gives a size of 1.
/// </summary>
internal sealed class WaveBank
{
    private const int Lanes = 8, PartsAtOnce = 4;

    /// <summary>[group of parts, sample, part], in the order in which they are multiplied.</summary>
    private readonly double[] weights;

    public WaveBank(VerdictSettings settings, double rateHz, IEnumerable<double> pickupHz)
    {
        var atoms = settings.Atoms();
        (First, Parts) = (Sampling.Nearest(settings.FromSeconds, rateHz), 2 * atoms.Count);
        Length = Sampling.Nearest(settings.ToSeconds, rateHz) - First;
        double[] times = [.. Enumerable.Range(First, Length).Select(sample => sample / rateHz)];
        var nuisance = new Nuisance(settings.Nuisance, times, pickupHz);
        weights = new double[Groups * Length * PartsAtOnce];
        AllCores.For(Parts, part =>
        {
            var wave = Windowed(atoms[part / 2], isImaginary: part % 2 == 1, times, rateHz);
            nuisance.Blind(wave);
            var (group, place) = Math.DivRem(part, PartsAtOnce);
            for (var i = 0; i < wave.Length; i++) weights[(((group * Length) + i) * PartsAtOnce) + place] = wave[i];
        });
    }

    /// <summary>The first sample that is read, counted from the epoch's start.</summary>
    public int First { get; }

    public int Length { get; }

    /// <summary>A real and an imaginary one for each wave.</summary>
    public int Parts { get; }

    private int Groups => (Parts + PartsAtOnce - 1) / PartsAtOnce;

    /// <summary>Measures epochs, eight side by side. Each sum runs over the samples in order, so it is the same on any CPU.</summary>
    /// <param name="read">Fills the samples that are read of one epoch. It is called for each in turn.</param>
    /// <param name="into">Where one epoch's parts go.</param>
    public void Measure(int epochs, Action<int, Span<double>> read, Func<int, Span<double>> into)
    {
        var (samples, lanes) = (new double[Length], new double[Length * Lanes]);
        var sums = new Vector512<double>[Groups * PartsAtOnce];
        for (var first = 0; first < epochs; first += Lanes)
        {
            var count = Math.Min(Lanes, epochs - first);
            for (var lane = 0; lane < count; lane++)
            {
                read(first + lane, samples);
                Spread(samples, lanes, lane);
            }
            Multiply(MemoryMarshal.Cast<double, Vector512<double>>(lanes), sums);
            var results = MemoryMarshal.Cast<Vector512<double>, double>(sums.AsSpan());
            for (var lane = 0; lane < count; lane++)
            {
                var parts = into(first + lane);
                for (var part = 0; part < Parts; part++) parts[part] = results[(part * Lanes) + lane];
            }
        }
    }

    private static double[] Windowed(Atom atom, bool isImaginary, double[] times, double rateHz) => Array.ConvertAll(times, time =>
    {
        var since = time - atom.CentreSeconds;
        if (Math.Abs(since) >= atom.Seconds / 2) return 0;
        var (hann, angle) = (Math.Pow(Math.Cos(Math.PI * since / atom.Seconds), 2), -Math.Tau * atom.Hz * since);
        return 4 / (atom.Seconds * rateHz) * hann * (isImaginary ? Math.Sin(angle) : Math.Cos(angle));
    });

    // The waves are blind to an offset; taking it off first keeps a DC amplifier's from costing digits, and leaves a flat epoch at exactly 0.
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private static void Spread(double[] samples, double[] lanes, int lane)
    {
        for (var i = 0; i < samples.Length; i++) lanes[(i * Lanes) + lane] = samples[i] - samples[0];
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void Multiply(ReadOnlySpan<Vector512<double>> samples, Span<Vector512<double>> sums)
    {
        for (var group = 0; group < Groups; group++)
        {
            ref var weight = ref MemoryMarshal.GetReference(weights.AsSpan(group * Length * PartsAtOnce, samples.Length * PartsAtOnce));
            Vector512<double> a = default, b = default, c = default, d = default;
            foreach (var sample in samples)
            {
                a += sample * weight;
                b += sample * Unsafe.Add(ref weight, 1);
                c += sample * Unsafe.Add(ref weight, 2);
                d += sample * Unsafe.Add(ref weight, 3);
                weight = ref Unsafe.Add(ref weight, PartsAtOnce);
            }
            var at = group * PartsAtOnce;
            (sums[at], sums[at + 1], sums[at + 2], sums[at + 3]) = (a, b, c, d);
        }
    }
}
