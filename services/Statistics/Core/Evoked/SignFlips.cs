using System.Numerics;
using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using Lims.Signals;

namespace Lims.Statistics.Core.Evoked;

/// <summary>Flip 0 is the data as observed. A score is a test's count of significant points, or their longest run.</summary>
internal sealed record FlipOutcomes(double[] Masses, int[] Scores, int Tests)
{
    public ReadOnlySpan<int> ScoresOf(int flip) => Scores.AsSpan(flip * Tests, Tests);

    public int Flips => Masses.Length - 1;

    // The margin keeps a flip that equals the observed data, but for rounding, from counting as smaller.
    public int AtLeastAsLarge => Masses.Skip(1).Count(mass => mass >= Masses[0] * (1 - 1e-12));

    public double P => (1.0 + AtLeastAsLarge) / (1 + Flips);
}

/// <summary>
/// The sign-flip permutation test. Each vector lane is one flip and adds its trials in order, and a product with ±1 is exact,
/// so the outcome is the same on any vector width and thread count, with or without fused multiply-add.
/// </summary>
internal sealed class SignFlips
{
    private const int VectorsAtOnce = 8;

    private readonly ulong[] bits;
    private readonly int words;
    private readonly int trials;
    private readonly int flips;

    /// <summary>Each flip takes one word from the generator for every 64 trials; a set bit, lowest first, flips that trial.</summary>
    public SignFlips(ulong seed, int flips, int trials)
    {
        (this.trials, this.flips, words) = (trials, flips, (trials + 63) / 64);
        var generator = new SplitMix64(seed);
        bits = new ulong[(flips + 1) * words];
        for (var i = words; i < bits.Length; i++) bits[i] = generator.Next();
    }

    private static int Batch => VectorsAtOnce * Vector<double>.Count;

    /// <param name="differences">[test, point, trial].</param>
    /// <param name="criticalTSquared">For each test and point.</param>
    /// <param name="inStatistic">For each test, whether it adds to the mass.</param>
    public FlipOutcomes Run(Tensor differences, double[] criticalTSquared, bool inARow, bool[] inStatistic)
    {
        var (tests, points) = (differences.Shape[0], differences.Shape[1]);
        ArgumentOutOfRangeException.ThrowIfNotEqual(differences.Shape[2], trials);
        var squares = new double[differences.Rows];
        for (var row = 0; row < squares.Length; row++)
        {
            var values = differences.Values.AsSpan(row * trials, trials);
            squares[row] = trials * Sums.Dot(values, values);
        }
        var outcomes = new FlipOutcomes(new double[flips + 1], new int[checked((flips + 1) * tests)], tests);
        AllCores.For(
            (flips / Batch) + 1, batch => RunBatch(batch * Batch, differences.Values, squares, points, criticalTSquared, inARow, inStatistic, outcomes));
        return outcomes;
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void RunBatch(
        int firstFlip, double[] differences, double[] squares, int points, double[] criticalTSquared, bool inARow, bool[] inStatistic, FlipOutcomes outcomes)
    {
        var count = Math.Min(Batch, flips + 1 - firstFlip);
        var signs = SignsOf(firstFlip, count);
        Span<Vector<double>> sums = stackalloc Vector<double>[VectorsAtOnce], masses = stackalloc Vector<double>[VectorsAtOnce];
        Span<Vector<long>> runs = stackalloc Vector<long>[VectorsAtOnce], scores = stackalloc Vector<long>[VectorsAtOnce];
        var degrees = new Vector<double>(trials - 1);
        var runSurvivesMiss = new Vector<long>(inARow ? 0 : -1);
        for (var test = 0; test < outcomes.Tests; test++)
        {
            var counts = inStatistic[test] ? Vector<double>.AllBitsSet : Vector<double>.Zero;
            runs.Clear();
            scores.Clear();
            for (var row = test * points; row < (test + 1) * points; row++)
            {
                SumSigned(differences.AsSpan(row * trials, trials), signs, sums);
                var (total, floor) = (new Vector<double>(squares[row]), new Vector<double>(PairedT.Floor(squares[row])));
                var critical = new Vector<double>(criticalTSquared[row]);
                for (var v = 0; v < VectorsAtOnce; v++)
                {
                    var squared = sums[v] * sums[v];
                    var excess = (degrees * squared / Vector.MaxNative(total - squared, floor)) - critical;
                    var significant = Vector.GreaterThan(excess, Vector<double>.Zero);
                    masses[v] += Vector.MaxNative(excess, Vector<double>.Zero) & counts;
                    runs[v] = (runs[v] - significant) & (significant | runSurvivesMiss);
                    scores[v] = Vector.Max(scores[v], runs[v]);
                }
            }
            var ofFlips = MemoryMarshal.Cast<Vector<long>, long>(scores);
            for (var flip = 0; flip < count; flip++) outcomes.Scores[((firstFlip + flip) * outcomes.Tests) + test] = (int)ofFlips[flip];
        }
        MemoryMarshal.Cast<Vector<double>, double>(masses)[..count].CopyTo(outcomes.Masses.AsSpan(firstFlip));
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private Vector<double>[] SignsOf(int firstFlip, int count)
    {
        var vectors = new Vector<double>[trials * VectorsAtOnce];
        var signs = MemoryMarshal.Cast<Vector<double>, double>(vectors.AsSpan());
        for (var flip = 0; flip < count; flip++)
        {
            for (var trial = 0; trial < trials; trial++)
                signs[(trial * Batch) + flip] = 1 - (2 * (int)((bits[((firstFlip + flip) * words) + (trial / 64)] >> (trial % 64)) & 1));
        }
        return vectors;
    }

    // Eight named sums stay in registers; an array of them would not.
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private static void SumSigned(ReadOnlySpan<double> differences, Vector<double>[] signs, Span<Vector<double>> sums)
    {
        Vector<double> a = default, b = default, c = default, d = default, e = default, f = default, g = default, h = default;
        ref var sign = ref MemoryMarshal.GetArrayDataReference(signs);
        foreach (var difference in differences)
        {
            var value = new Vector<double>(difference);
            a = Vector.MultiplyAddEstimate(value, sign, a);
            b = Vector.MultiplyAddEstimate(value, Unsafe.Add(ref sign, 1), b);
            c = Vector.MultiplyAddEstimate(value, Unsafe.Add(ref sign, 2), c);
            d = Vector.MultiplyAddEstimate(value, Unsafe.Add(ref sign, 3), d);
            e = Vector.MultiplyAddEstimate(value, Unsafe.Add(ref sign, 4), e);
            f = Vector.MultiplyAddEstimate(value, Unsafe.Add(ref sign, 5), f);
            g = Vector.MultiplyAddEstimate(value, Unsafe.Add(ref sign, 6), g);
            h = Vector.MultiplyAddEstimate(value, Unsafe.Add(ref sign, 7), h);
            sign = ref Unsafe.Add(ref sign, VectorsAtOnce);
        }
        (sums[0], sums[1], sums[2], sums[3], sums[4], sums[5], sums[6], sums[7]) = (a, b, c, d, e, f, g, h);
    }
}
