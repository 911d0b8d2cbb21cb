using CsCheck;
using Lims.Contracts.Protocols;
using Lims.RecurrenceAnalysis.Core;
using Lims.Signals;
using Lims.Statistics.Core.Evoked;

namespace Lims.Tests.Analysis;

/// <summary>The vectorised kernels against the definitions, written out plainly.</summary>
public class KernelTests
{
    private static (long Recurrent, long OnLines) CountPlainly(RecurrenceSettings s, double[] window)
    {
        double Distance(int i, int j) =>
            Enumerable.Range(0, s.Dimension).Select(k => window[i + (k * s.DelaySamples)] - window[j + (k * s.DelaySamples)]).Sum(d => d * d);
        var diagonals = Enumerable.Range(1, s.Vectors - 1)
            .Select(lag => Enumerable.Range(0, s.Vectors - lag).Select(i => Distance(i, i + lag)).ToList()).ToList();
        var limit = s.Radius * s.Radius * diagonals.Max(diagonal => diagonal.Max());
        var lines = diagonals.SelectMany(diagonal => string.Concat(diagonal.Select(d => d <= limit ? 'x' : ' ')).Split(' '))
            .Select(line => line.Length).ToList();
        return (lines.Sum(), lines.Where(length => length >= s.ShortestLine).Sum());
    }

    [Fact]
    public void Recurrence_counts_equal_the_plain_ones_for_any_embedding() =>
        Gen.Select(Gen.Int[1, 7], Gen.Int[1, 6], Gen.Int[2, 24], Gen.Double[0.01, 1], Gen.Int[1, 4], Gen.Int[0, 21], Gen.ULong).Seeded().Sample(
            (dimension, delay, vectors, radius, line, extra, seed) =>
            {
                var settings = new RecurrenceSettings(vectors + (delay * (dimension - 1)), dimension, delay, radius, line, 1);
                var (random, level) = (new SplitMix64(seed), 0.0);
                // Half the signals are whole numbers, so that distances tie with the limit.
                double[] signal =
                    [.. Enumerable.Range(0, settings.WindowSamples + extra).Select(_ => Math.Round(level += random.Normal(), seed % 2 == 0 ? 0 : 9))];
                var kernel = new RecurrenceKernel(settings, signal.Length);
                kernel.Count(signal);
                for (var w = 0; w < kernel.Windows; w++) Assert.Equal(CountPlainly(settings, signal[w..]), (kernel.Recurrent[w], kernel.OnLines[w]));
            },
            iter: 200, threads: 1);

    [Fact]
    public void The_recurrence_kernel_allocates_nothing()
    {
        var (kernel, signal) = (new RecurrenceKernel(new(30, 5, 5, 0.15, 2, 30), 300), new double[300]);
        kernel.Count(signal);
        var before = GC.GetAllocatedBytesForCurrentThread();
        kernel.Count(signal);
        Assert.Equal(before, GC.GetAllocatedBytesForCurrentThread());
    }

    [Fact]
    public void Sign_flips_equal_the_plain_ones() => Gen.Select(Gen.Int[3, 140], Gen.Int[1, 70], Gen.Int[1, 35], Gen.Bool, Gen.ULong).Seeded().Sample(
        CheckFlips, iter: 60, threads: 1);

    [Theory, InlineData(true), InlineData(false)]
    public void Sign_flips_shared_among_threads_equal_the_plain_ones(bool inARow) => CheckFlips(11, 2500, 19, inARow, 7);

    // Neighbouring points are alike, as smoothed series are, so that runs cross from one group of eight into the next.
    private static void CheckFlips(int trials, int flips, int points, bool inARow, ulong seed)
    {
        var (differences, noise, signs) = (new Tensor(3, points, trials), new SplitMix64(~seed), new SplitMix64(seed));
        for (var i = trials; i < differences.Values.Length; i++) differences.Values[i] = (0.95 * differences.Values[i - trials]) + noise.Normal();
        var outcomes = new SignFlips(TrialSets.Flips(seed, flips, trials))
            .Run(differences, [.. Enumerable.Repeat(1.0, 3 * points)], inARow, [true, true, false]);
        for (var flip = 0; flip <= flips; flip++)
        {
            var words = Enumerable.Range(0, (trials + 63) / 64).Select(_ => flip == 0 ? 0 : signs.Next()).ToList();
            var excess = differences.Values.Chunk(trials)
                .Select(point => TSquared([.. point.Select((d, i) => ((words[i / 64] >> i) & 1) == 1 ? -d : d)]) - 1).ToList();
            var runs = excess.Chunk(points).Select(test => string.Concat(test.Select(e => e > 0 ? 'x' : ' ')).Split(' ').Select(run => run.Length));
            Assert.Equal(1, (1 + excess.Take(2 * points).Sum(e => Math.Max(e, 0))) / (1 + outcomes.Masses[flip]), 1e-8);
            Assert.Equal(runs.Select(test => inARow ? test.Max() : test.Sum()), outcomes.ScoresOf(flip).ToArray());
        }
    }

    private static double TSquared(double[] values)
    {
        var mean = values.Average();
        return mean == 0 ? 0 : mean * mean / (values.Sum(value => (value - mean) * (value - mean)) / (values.Length - 1) / values.Length);
    }
}
