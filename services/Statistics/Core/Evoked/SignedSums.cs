using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using System.Runtime.Intrinsics;

namespace Lims.Statistics.Core.Evoked;

/// <summary>
/// Sums of the differences at eight points under any choice of signs. Each eight trials have a table of their 256 signed sums, so a flip
/// costs one look-up where it would cost eight additions. The order of addition is fixed, so the sums are the same on any CPU.
/// </summary>
internal sealed class SignedSums
{
    private const int TrialsPerTable = 8;
    private const int Entries = 1 << TrialsPerTable;
    private readonly int trials;
    private readonly AlignedTable<Eight> memory;

    public SignedSums(int trials)
    {
        this.trials = trials;
        memory = new((trials + TrialsPerTable - 1) / TrialsPerTable * Entries);
    }

    public Span<Eight> Tables => memory.Entries;

    /// <param name="differences">[point, trial], of up to eight points; those that it lacks sum to 0.</param>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void Load(ReadOnlySpan<double> differences)
    {
        var tables = Tables;
        var points = differences.Length / trials;
        for (var trial = 0; trial < tables.Length / Entries * TrialsPerTable; trial++)
        {
            Eight added = default;
            for (var point = 0; point < points && trial < trials; point++) added.Values[point] = differences[(point * trials) + trial];
            var table = tables.Slice(trial / TrialsPerTable * Entries, Entries);
            var known = 1 << (trial % TrialsPerTable);
            for (var entry = 0; entry < known; entry++)
            {
                var before = known == 1 ? default : table[entry];
                table[entry] = new(before.Low + added.Low, before.High + added.High);
                table[known + entry] = new(before.Low - added.Low, before.High - added.High);
            }
        }
    }

    /// <param name="signs">One byte for each table; a set bit, lowest first, flips that trial.</param>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static Eight Squared(ReadOnlySpan<Eight> tables, ReadOnlySpan<byte> signs)
    {
        Vector256<double> low = default, high = default;
        ref var table = ref MemoryMarshal.GetReference(tables);
        foreach (var chosen in signs[..(int)((uint)tables.Length / Entries)])
        {
            ref var entry = ref Unsafe.Add(ref table, chosen);
            low += entry.Low;
            high += entry.High;
            table = ref Unsafe.Add(ref table, Entries);
        }
        return new(low * low, high * high);
    }
}
