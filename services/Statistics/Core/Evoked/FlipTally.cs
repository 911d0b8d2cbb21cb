using System.Numerics;
using System.Runtime.CompilerServices;
using System.Runtime.Intrinsics;
using Lims.Signals;

namespace Lims.Statistics.Core.Evoked;

/// <summary>
/// The masses and scores of some flips, worked out for eight points at a time. Few points are significant, so one pass without a branch
/// picks the flips in which any of the eight may be, and a second computes t² for those alone.
/// </summary>
internal sealed class FlipTally
{
    /// <summary>For each byte, its longest run of set bits.</summary>
    private static readonly byte[] LongestRun = Runs();

    private readonly ReadOnlyMemory<byte> signs;
    private readonly int bytesPerFlip;
    private readonly int trials;
    private readonly bool inARow;
    private readonly SignedSums sums;
    private readonly int[] picks;
    private readonly Score[] scores;

    public FlipTally(ReadOnlyMemory<byte> signs, int bytesPerFlip, int trials, bool inARow)
    {
        (this.signs, this.bytesPerFlip, this.trials, this.inARow) = (signs, bytesPerFlip, trials, inARow);
        Masses = new double[signs.Length / bytesPerFlip];
        (sums, picks, scores) = (new(trials), new int[Masses.Length], new Score[Masses.Length]);
    }

    /// <summary>Summed over all tests so far.</summary>
    public double[] Masses { get; }

    /// <param name="differences">[point, trial].</param>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void Test(ReadOnlySpan<double> differences, ReadOnlySpan<double> criticalTSquared, bool addsToMass)
    {
        Array.Clear(scores);
        for (var first = 0; first < criticalTSquared.Length; first += Eight.Count)
        {
            var count = Math.Min(Eight.Count, criticalTSquared.Length - first);
            Eight totals = default, floor = default, critical = default, screen = default;
            for (var lane = 0; lane < Eight.Count; lane++)
            {
                var values = lane < count ? differences.Slice((first + lane) * trials, trials) : [];
                // The sum of squares, times the trials, is the same under every flip.
                var (total, threshold) = (trials * Sums.Dot(values, values), criticalTSquared[first + Math.Min(lane, count - 1)]);
                (totals.Values[lane], floor.Values[lane], critical.Values[lane]) = (total, PairedT.Floor(total), threshold);
                // Just below the squared sum at which t² reaches its threshold.
                screen.Values[lane] = total / (1 + ((trials - 1) / threshold)) * (1 - 1e-9);
            }
            sums.Load(differences.Slice(first * trials, count * trials));
            Add(picks.AsSpan(0, PickFlips(screen)), first, totals, floor, critical, addsToMass);
        }
    }

    /// <summary>The latest test's score under each flip.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void CopyScores(Span<int> into, int stride)
    {
        for (var flip = 0; flip < scores.Length; flip++) into[flip * stride] = scores[flip].Best;
    }

    private static byte[] Runs()
    {
        var runs = new byte[256];
        for (var bits = 1; bits < runs.Length; bits++) runs[bits] = (byte)(runs[bits & (bits >> 1)] + 1);
        return runs;
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private int PickFlips(Eight screen)
    {
        var (picked, count, step) = (picks, 0, bytesPerFlip);
        var all = signs.Span;
        var tables = sums.Tables;
        for (var flip = 0; flip < picked.Length; flip++)
        {
            picked[count] = flip;
            count += SignedSums.Squared(tables, all[(flip * step)..]).Exceeds(screen) != 0 ? 1 : 0;
        }
        return count;
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void Add(ReadOnlySpan<int> picked, int firstPoint, Eight totals, Eight floor, Eight critical, bool addsToMass)
    {
        var degrees = Vector256.Create<double>(trials - 1);
        var all = signs.Span;
        var tables = sums.Tables;
        foreach (var flip in picked)
        {
            var squared = SignedSums.Squared(tables, all[(flip * bytesPerFlip)..]);
            var excess = new Eight(
                (degrees * squared.Low / Vector256.MaxNative(totals.Low - squared.Low, floor.Low)) - critical.Low,
                (degrees * squared.High / Vector256.MaxNative(totals.High - squared.High, floor.High)) - critical.High);
            var mass = Vector256.MaxNative(excess.Low, Vector256<double>.Zero) + Vector256.MaxNative(excess.High, Vector256<double>.Zero);
            if (addsToMass) Masses[flip] += mass[0] + mass[1] + (mass[2] + mass[3]);
            if (inARow) scores[flip].ExtendRuns(excess.Exceeds(default), firstPoint);
            else scores[flip].Best += BitOperations.PopCount(excess.Exceeds(default));
        }
    }

    private struct Score
    {
        public int Best;
        private int run;
        private int nextPoint;

        /// <param name="significant">One bit for each of eight points, the earliest lowest.</param>
        [MethodImpl(MethodImplOptions.AggressiveInlining)]
        public void ExtendRuns(uint significant, int firstPoint)
        {
            var joined = (nextPoint == firstPoint ? run : 0) + BitOperations.TrailingZeroCount(~significant);
            Best = Math.Max(Best, Math.Max(joined, LongestRun[significant]));
            run = significant == byte.MaxValue ? joined : BitOperations.LeadingZeroCount(~(significant << 24));
            nextPoint = firstPoint + Eight.Count;
        }
    }
}
