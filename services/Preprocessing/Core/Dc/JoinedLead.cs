using System.Runtime.CompilerServices;
using Lims.Contracts.Events;
using Lims.Contracts.Protocols;
using Lims.Signals;

namespace Lims.Preprocessing.Core.Dc;

/// <summary>One channel with the steps of its offset resets joined, and what one pass over it shows. No high-pass touches it.</summary>
internal sealed class JoinedLead
{
    private const double LevelSeconds = 0.5;

    private readonly List<(long From, long To, double Held, double Added)> joins = [];

    /// <param name="resets">In stored time, ascending.</param>
    public JoinedLead(StoredChannel channel, IReadOnlyList<double> resets, DcConditioning settings, IBlobs blobs)
    {
        Channel = channel;
        using var reader = new ChannelReader(channel, blobs);
        foreach (var reset in resets) Steps.Add(Join(reader, reset, settings.ResetSettleSeconds));
        Slow = new double[(long)((channel.Samples / RateHz * DcProtocol.SlowRateHz) + Sampling.Slack)];
        Survey(reader, Sampling.Covering(settings.SaturationSeconds, RateHz));
    }

    public StoredChannel Channel { get; }

    public double RateHz => Channel.Info.RateHz;

    public List<double> Steps { get; } = [];

    /// <summary>The mean of the values as they were recorded.</summary>
    public double Offset { get; private set; }

    /// <summary>The least-squares slope of the joined values.</summary>
    public double DriftPerSecond { get; private set; }

    /// <summary>The joined values as means at the slow rate.</summary>
    public double[] Slow { get; }

    public List<(double From, double To)> Saturated { get; } = [];

    public void ApplyJoins(long first, Span<double> values)
    {
        for (var i = Math.Max(0, joins.FindLastIndex(join => join.From <= first)); i < joins.Count && joins[i].From < first + values.Length; i++)
        {
            var (from, to, held, added) = joins[i];
            var end = Math.Min(first + values.Length, i + 1 < joins.Count ? joins[i + 1].From : long.MaxValue);
            for (var at = Math.Max(from, first); at < end; at++) values[(int)(at - first)] = at < to ? held : values[(int)(at - first)] + added;
        }
    }

    private double Join(ChannelReader reader, double reset, double settleSeconds)
    {
        // The marker may be a sample early or late.
        var from = Math.Clamp(Sampling.At(reset, RateHz) - 1, 0, reader.Length);
        var to = Math.Clamp(Sampling.At(reset + settleSeconds, RateHz) + 1, 0, reader.Length);
        var length = Math.Max(1, Sampling.Nearest(LevelSeconds, RateHz));
        var settledSince = joins.Count > 0 ? Math.Min(from, joins[^1].To) : 0;
        var before = new double[Math.Min(length, from - settledSince)];
        var after = new double[Math.Min(length, reader.Length - to)];
        if (from == 0 || after.Length == 0) return 0;
        reader.Read(from - before.Length, before);
        reader.Read(to, after);
        var (earlier, held) = joins.Count > 0 ? (joins[^1].Added, joins[^1].Held) : (0, 0);
        if (before.Length > 0) held = Sums.Mean(before) + earlier;
        joins.Add((from, to, held, held - Sums.Mean(after)));
        return earlier - joins[^1].Added;
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void Survey(ChannelReader reader, int shortestRun)
    {
        var (recorded, joined, runs) = (new LineFit(), new LineFit(), new FlatRuns(Math.Max(2, shortestRun)));
        var (first, bin, sum, count) = (0L, 0, 0.0, 0);
        var binEnd = Sampling.At(1.0 / DcProtocol.SlowRateHz, RateHz);
        foreach (var memory in reader.Pieces())
        {
            var piece = memory.Span;
            recorded.Add(first, piece);
            runs.Add(piece);
            ApplyJoins(first, piece);
            joined.Add(first, piece);
            foreach (var value in piece)
            {
                (sum, count, first) = (sum + value, count + 1, first + 1);
                if (first < binEnd) continue;
                // A channel slower than the slow rate fills several means with one sample.
                while (first >= binEnd && bin < Slow.Length)
                {
                    Slow[bin++] = sum / count;
                    binEnd = Sampling.At((bin + 1.0) / DcProtocol.SlowRateHz, RateHz);
                }
                (sum, count) = (0, 0);
            }
        }
        (Offset, DriftPerSecond) = (recorded.MeanY, joined.Slope * RateHz);
        Saturated.AddRange(runs.AtExtremes(Channel.Info.Range).Select(run => (run.From / RateHz, run.To / RateHz)));
    }

    /// <summary>Stretches in which the value does not change. At the lead's highest or lowest value, that is the amplifier's limit.</summary>
    private sealed class FlatRuns(int shortest)
    {
        private readonly List<(long From, long To, double Value)> runs = [];
        private double last = double.NaN, lowest = double.MaxValue, highest = double.MinValue;
        private long position, runFrom, changes;

        [MethodImpl(MethodImplOptions.AggressiveOptimization)]
        public void Add(ReadOnlySpan<double> values)
        {
            var (low, high) = Sums.Extremes(values);
            (lowest, highest) = (Math.Min(lowest, low), Math.Max(highest, high));
            foreach (var value in values)
            {
                if (value != last)
                {
                    if (position - runFrom >= shortest) runs.Add((runFrom, position, last));
                    (runFrom, last, changes) = (position, value, changes + 1);
                }
                position++;
            }
        }

        // A test signal without noise is flat everywhere, and is saturated only if it never leaves the end of the stated range.
        public IEnumerable<(long From, long To)> AtExtremes(double[]? range)
        {
            if (position - runFrom >= shortest) runs.Add((runFrom, position, last));
            var railed = lowest == highest && range?.Any(limit => Math.Abs(limit - last) <= 1e-3 * Math.Abs(limit)) == true;
            return changes > runs.Count + 10 || railed ? runs.Where(run => run.Value == lowest || run.Value == highest).Select(run => (run.From, run.To)) : [];
        }
    }
}
