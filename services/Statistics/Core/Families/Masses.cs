using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using System.Runtime.Intrinsics;
using Lims.Signals;
using Lims.Statistics.Core.Evoked;

namespace Lims.Statistics.Core.Families;

/// <summary>
/// A family's statistic, its mass: the sum over its features of t² beyond the critical value. Under flips and deals, sixteen features go side by side
/// in single precision, and each eight trials have a table of their 256 sums. Width and order are fixed, so the outcome is the same on any CPU.
/// </summary>
internal static class Masses
{
    private const int Lanes = 16, TrialsPerTable = 8, Entries = 1 << TrialsPerTable;

    /// <summary>Caps t² where a feature hardly varies, and keeps single precision's rounding from passing for a spread.</summary>
    private const float SmallestSpread = 1e-5f, Tiny = 1e-30f;

    /// <summary>As observed, over a run of trials.</summary>
    /// <param name="differences">[feature, trial].</param>
    public static double Of(Tensor differences, Range trials, double alpha)
    {
        var (count, mass) = (trials.GetOffsetAndLength(differences.Shape[1]).Length, 0.0);
        if (count < 2) return 0;
        var critical = PairedT.CriticalTSquared(alpha, count - 1);
        for (var feature = 0; feature < differences.Rows; feature++) mass += Math.Max(0, PairedT.TSquared(differences.Row(feature)[trials]) - critical);
        return mass;
    }

    public static double[] UnderFlips(Tensor differences, TrialSets flips, double alpha)
    {
        var critical = (float)PairedT.CriticalTSquared(alpha, flips.Trials - 1);
        return Run(differences, flips, withSquares: false, (tables, first, masses) => AddFlips(tables, flips, first, masses, critical));
    }

    /// <summary>The mass of the trials that are dealt to the field, less that of the others.</summary>
    public static double[] UnderDeals(Tensor differences, TrialSets deals, double alpha)
    {
        int[] sizes = [.. Enumerable.Range(0, deals.Rows).Select(deals.SizeOf)];
        var critical = new float[deals.Trials + 1];
        foreach (var size in sizes.Distinct().SelectMany(size => new[] { size, deals.Trials - size }).Distinct())
            critical[size] = size < 2 ? float.MaxValue : (float)PairedT.CriticalTSquared(alpha, size - 1);
        return Run(differences, deals, withSquares: true, (tables, first, masses) => AddDeals(tables, deals, first, masses, sizes, critical));
    }

    private static double[] Run(Tensor differences, TrialSets sets, bool withSquares, Action<Tables, int, Vector512<float>[]> add)
    {
        var result = new double[sets.Rows];
        sets.InParallel((first, end) =>
        {
            var (tables, masses) = (new Tables(sets.Trials, withSquares), new Vector512<float>[end - first]);
            for (var feature = 0; feature < differences.Rows; feature += Lanes)
            {
                AllCores.StopIfAsked();
                tables.Load(differences, feature);
                add(tables, first, masses);
            }
            var lanes = MemoryMarshal.Cast<Vector512<float>, float>(masses.AsSpan());
            for (var i = 0; i < lanes.Length; i++) result[first + (i / Lanes)] += lanes[i];
        });
        return result;
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private static void AddFlips(Tables tables, TrialSets flips, int first, Vector512<float>[] masses, float critical)
    {
        var rows = flips.Between(first, first + masses.Length).Span;
        var sums = tables.Sums;
        var (total, squares, trials, step) = (tables.Total, tables.TotalSquares, flips.Trials, flips.BytesPerRow);
        var floor = (squares * (trials * SmallestSpread)) + Vector512.Create(Tiny);
        for (var row = 0; row < masses.Length; row++)
            masses[row] += Excess(total - (Sum(sums, rows[(row * step)..]) * 2), squares, trials, floor, critical);
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private static void AddDeals(Tables tables, TrialSets deals, int first, Vector512<float>[] masses, int[] sizes, float[] critical)
    {
        var rows = deals.Between(first, first + masses.Length).Span;
        var sums = tables.Sums;
        var squares = tables.Squares;
        var (total, totalSquares, trials, step) = (tables.Total, tables.TotalSquares, deals.Trials, deals.BytesPerRow);
        var floor = (totalSquares * (trials * SmallestSpread)) + Vector512.Create(Tiny);
        for (var row = 0; row < masses.Length; row++)
        {
            var (sum, square) = (Sum(sums, rows[(row * step)..]), Sum(squares, rows[(row * step)..]));
            var (size, rest) = (sizes[first + row], trials - sizes[first + row]);
            masses[row] += Excess(sum, square, size, floor, critical[size]) - Excess(total - sum, totalSquares - square, rest, floor, critical[rest]);
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static Vector512<float> Excess(Vector512<float> sum, Vector512<float> squares, int trials, Vector512<float> floor, float critical)
    {
        var squared = sum * sum;
        var tSquared = squared * (trials - 1) / Vector512.MaxNative((squares * trials) - squared, floor);
        return Vector512.MaxNative(tSquared - Vector512.Create(critical), Vector512<float>.Zero);
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static Vector512<float> Sum(ReadOnlySpan<Vector512<float>> tables, ReadOnlySpan<byte> set)
    {
        var sum = Vector512<float>.Zero;
        ref var table = ref MemoryMarshal.GetReference(tables);
        foreach (var chosen in set[..(int)((uint)tables.Length / Entries)])
        {
            sum += Unsafe.Add(ref table, chosen);
            table = ref Unsafe.Add(ref table, Entries);
        }
        return sum;
    }

    /// <summary>For sixteen features, the sums over every subset of each eight trials.</summary>
    private sealed class Tables(int trials, bool withSquares)
    {
        private readonly AlignedTable<Vector512<float>> sums = new(Length(trials));
        private readonly AlignedTable<Vector512<float>> squares = new(withSquares ? Length(trials) : 0);

        public Span<Vector512<float>> Sums => sums.Entries;

        public Span<Vector512<float>> Squares => squares.Entries;

        public Vector512<float> Total { get; private set; }

        public Vector512<float> TotalSquares { get; private set; }

        [MethodImpl(MethodImplOptions.AggressiveOptimization)]
        public void Load(Tensor differences, int firstFeature)
        {
            Span<float> lanes = stackalloc float[Lanes];
            var features = Math.Min(Lanes, differences.Rows - firstFeature);
            Total = TotalSquares = default;
            for (var trial = 0; trial < Sums.Length / Entries * TrialsPerTable; trial++)
            {
                lanes.Clear();
                for (var lane = 0; lane < features && trial < trials; lane++) lanes[lane] = (float)differences.Values[((firstFeature + lane) * trials) + trial];
                var values = Vector512.Create<float>(lanes);
                Total += values;
                TotalSquares += values * values;
                Extend(Sums, trial, values);
                if (withSquares) Extend(Squares, trial, values * values);
            }
        }

        private static int Length(int trials) => (trials + TrialsPerTable - 1) / TrialsPerTable * Entries;

        [MethodImpl(MethodImplOptions.AggressiveInlining)]
        private static void Extend(Span<Vector512<float>> tables, int trial, Vector512<float> values)
        {
            var table = tables.Slice(trial / TrialsPerTable * Entries, Entries);
            var known = 1 << (trial % TrialsPerTable);
            table[0] = default;
            for (var entry = 0; entry < known; entry++) table[known + entry] = table[entry] + values;
        }
    }
}
