using System.Buffers.Binary;
using System.Numerics;
using Lims.Signals;

namespace Lims.Statistics.Core.Evoked;

/// <summary>Sets of trials, one bit for each, the first lowest. Row 0 is the data as observed.</summary>
internal sealed class TrialSets
{
    private readonly byte[] bits;

    private TrialSets(int draws, int trials)
    {
        (Rows, Trials, BytesPerRow) = (draws + 1, trials, sizeof(ulong) * ((trials + 63) / 64));
        bits = new byte[checked(Rows * BytesPerRow)];
    }

    public int Rows { get; }

    public int Trials { get; }

    public int BytesPerRow { get; }

    /// <summary>The trials whose sign is flipped. Each flip takes one word from the generator for every 64 trials.</summary>
    public static TrialSets Flips(ulong seed, int flips, int trials)
    {
        var (sets, generator) = (new TrialSets(flips, trials), new SplitMix64(seed));
        for (var at = sets.BytesPerRow; at < sets.bits.Length; at += sizeof(ulong))
            BinaryPrimitives.WriteUInt64LittleEndian(sets.bits.AsSpan(at), generator.Next());
        return sets;
    }

    /// <summary>The trials that are dealt to the field, which as observed are the first. Each deal shuffles on from the last, by Fisher and Yates.</summary>
    /// <param name="apart">Trials that are dealt among themselves, so that each side keeps its number of them.</param>
    public static TrialSets Deals(ulong seed, int deals, int inField, int trials, IReadOnlySet<int>? apart = null)
    {
        var (sets, generator) = (new TrialSets(deals, trials), new SplitMix64(seed));
        foreach (var deck in Enumerable.Range(0, trials).GroupBy(trial => apart?.Contains(trial)).Select(same => same.ToArray()))
        {
            var dealt = deck.Count(trial => trial < inField);
            for (var row = 0; row < sets.Rows; row++)
            {
                for (var place = 0; place < dealt; place++)
                {
                    var drawn = row == 0 ? place : place + (int)(generator.Uniform() * (deck.Length - place));
                    (deck[place], deck[drawn]) = (deck[drawn], deck[place]);
                    sets.Add(row, deck[place]);
                }
            }
        }
        return sets;
    }

    public ReadOnlyMemory<byte> Between(int firstRow, int endRow) => bits.AsMemory((firstRow * BytesPerRow)..(endRow * BytesPerRow));

    public bool Has(int row, int trial) => (bits[(row * BytesPerRow) + (trial >> 3)] >> (trial & 7) & 1) == 1;

    public int SizeOf(int row)
    {
        var size = 0;
        foreach (var some in Between(row, row + 1).Span) size += BitOperations.PopCount(some);
        return size;
    }

    /// <summary>The same draws, as some of the trials meet them.</summary>
    public TrialSets Among(int[] trials)
    {
        var sets = new TrialSets(Rows - 1, trials.Length);
        for (var row = 0; row < Rows; row++)
        {
            for (var place = 0; place < trials.Length; place++) sets.Add(row, place, Has(row, trials[place]));
        }
        return sets;
    }

    /// <summary>Gives each thread a run of rows. With few rows, a thread would spend more on its tables than they save.</summary>
    public void InParallel(Action<int, int> firstAndEnd)
    {
        const int FewestPerThread = 1000;
        var threads = Math.Clamp((Rows - 1) / FewestPerThread, 1, Environment.ProcessorCount);
        AllCores.For(threads, thread => firstAndEnd((int)((long)Rows * thread / threads), (int)((long)Rows * (thread + 1) / threads)));
    }

    private void Add(int row, int trial, bool isIn = true) => bits[(row * BytesPerRow) + (trial >> 3)] |= (byte)((isIn ? 1 : 0) << (trial & 7));
}
