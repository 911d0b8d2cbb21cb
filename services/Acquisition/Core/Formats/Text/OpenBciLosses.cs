using Lims.Acquisition.Core.Tables;
using Lims.Contracts.Events;

namespace Lims.Acquisition.Core.Formats.Text;

/// <summary>The packets that an OpenBCI board lost. Its counter tells how many, up to whole turns; its coarse time stamps tell the turns.</summary>
internal sealed class OpenBciLosses(Table table, Func<IEnumerable<Row>> rows, double rateHz)
{
    private const int RowsSurveyed = 2000, RowsInBurst = 128;
    private const double ShortestByStampsAlone = 0.25;

    /// <summary>A Cyton counts to 255, by twos with a Daisy. A Ganglion counts to 200, or gives each number to two samples.</summary>
    private sealed record Counter(double Lowest, double Highest, double Step, int Repeats)
    {
        public double Turn => Math.Floor((Highest - Lowest) / Step) + 1;
    }

    private IEnumerable<double> Counts => rows().Select(row => table.Number(row, 0));

    public List<Gap> Gaps(Reading options)
    {
        var counter = options.IsFirstEdition ? OfCyton() : Survey();
        var lost = counter is null ? [] : ByCounter(counter, options.IsFirstEdition);
        if (!options.IsFirstEdition) AddByStamps(lost, counter?.Turn * counter?.Repeats);
        var earlier = 0.0;
        return [.. lost.Select(loss => new Gap((loss.Key + (earlier += loss.Value) - loss.Value) / rateHz, loss.Value / rateHz, Filled: false))];
    }

    private static T Commonest<T>(IEnumerable<T> values) where T : notnull => values.CountBy(value => value).MaxBy(same => same.Value).Key;

    /// <summary>Release 1.0 knew only this counter.</summary>
    private Counter? OfCyton()
    {
        var start = Counts.Take(600).ToList();
        if (start.Max() is < 254 or > 255) return null;
        return Commonest(start.Zip(start.Skip(1), (a, b) => b - a)) is (1 or 2) and var step ? new(0, 255, step, 1) : null;
    }

    private Counter? Survey()
    {
        var start = Counts.Take(RowsSurveyed).ToList();
        var moves = start.Zip(start.Skip(1)).Where(pair => pair.First != pair.Second).ToList();
        if (moves.Count < 2 || Commonest(moves.Select(move => move.Second - move.First)) is not ((1 or 2) and var step)) return null;
        var repeats = (int)Math.Round((double)start.Count / (moves.Count + 1));
        var wraps = moves.FindAll(move => move.Second < move.First);
        if (wraps.Count == 0) return new(0, start.Max() > 255 ? 1e15 : 255, step, repeats);
        var (highest, lowest) = (wraps.Max(wrap => wrap.First), Commonest(wraps.Select(wrap => wrap.Second).Order()));

        // Packets may be lost just at a wrap, so the boards' own ranges come first.
        return start.Max() is > 200 and <= 255 ? new(0, 255, step, repeats) : new(lowest, highest, step, repeats);
    }

    /// <summary>The samples that were lost, by the row after them.</summary>
    private SortedDictionary<long, double> ByCounter(Counter counter, bool takesAnyCount)
    {
        var (lost, span, row, last) = (new SortedDictionary<long, double>(), counter.Turn * counter.Step, -1L, double.NaN);
        foreach (var count in Counts)
        {
            row++;
            if (!takesAnyCount && (count < counter.Lowest || count > counter.Highest)) continue;
            var ahead = count >= last ? (count - last) % span : counter.Highest > 255 ? 0 : (count - last + span) % span;
            if (Math.Floor(ahead / counter.Step) - 1 is > 0 and var packets) lost[row] = packets * counter.Repeats;
            Limits.CheckCounts(0, lost.Count);
            last = count;
        }
        return lost;
    }

    /// <param name="turn">The samples in one turn of the counter; null without one.</param>
    private void AddByStamps(SortedDictionary<long, double> lost, double? turn)
    {
        var (column, jumps, counted) = (table.Header?.Cells.ToList().FindIndex(cell => cell == "Timestamp"), new StampJumps(), 0.0);
        if (column is not >= 0) return;
        foreach (var (index, row) in rows().Index())
        {
            if (table.Numbers.Parse(row[column], out _) is not { } stamp || Math.Abs(stamp) > 1e14) return;

            // Some versions write milliseconds. What the counter explains is taken out.
            counted += lost.GetValueOrDefault(index) / rateHz;
            jumps.Add((stamp > 1e11 ? stamp / 1000 : stamp) - counted);
        }
        foreach (var (row, seconds) in jumps.Finish().Where(jump => jump.Value >= ShortestByStampsAlone))
        {
            var samples = turn is { } each && each < 1e6 ? each * Math.Floor((seconds * rateHz / each) + 0.3) : Math.Round(seconds * rateHz);
            var place = lost.Keys.Where(known => Math.Abs(known - row) <= RowsInBurst).OrderBy(known => Math.Abs(known - row)).FirstOrDefault(row);
            if (samples > 0) lost[place] = lost.GetValueOrDefault(place) + samples;
        }
    }
}
