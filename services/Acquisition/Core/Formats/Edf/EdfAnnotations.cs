using Lims.Contracts;
using Lims.Contracts.Events;

namespace Lims.Acquisition.Core.Formats.Edf;

/// <summary>Collects the time-stamped annotation lists of EDF+. The first one in each record gives that record's start.</summary>
internal sealed class EdfAnnotations(EdfHeader header, double highestRateHz, Reading options)
{
    private const byte DurationFollows = 21;
    private const byte TextEnds = 20;

    private readonly List<Marker> markers = [];
    private readonly List<Gap> gaps = [];
    private double firstStart;
    private double skipped;
    private int unreadable;

    public void Add(ReadOnlySpan<byte> lists, long record, bool keepsTime)
    {
        foreach (var range in lists.TrimEnd((byte)0).Split((byte)0))
        {
            var list = lists[range];
            if (list.IsEmpty) continue;
            var stampEnd = list.IndexOf(TextEnds);
            if (stampEnd < 0 || Stamp(list[..stampEnd]) is not var (onset, duration))
            {
                unreadable++;
                continue;
            }
            var texts = list[(stampEnd + 1)..];
            if (keepsTime && (texts.IsEmpty || texts[0] == TextEnds)) StartRecord(record, onset);
            keepsTime = false;
            foreach (var text in texts.Split(TextEnds))
            {
                if (HeaderText.Decode(texts[text]) is { Length: > 0 } label) markers.Add(new(onset, label, duration));
                Limits.CheckCounts(markers.Count, 0);
            }
        }
    }

    public Annotations Finish()
    {
        List<Marker> timed = [.. markers.Select(marker => marker with { Time = Math.Round(marker.Time - firstStart, 9) }).OrderBy(marker => marker.Time)];
        var filled = timed.Where(m => m is { Label: Gap.FilledLabel, Duration: > 0 }).Select(m => new Gap(m.Time, m.Duration!.Value, Filled: true));
        Warning[] warnings = unreadable == 0 ? [] : [new(WarningKind.Annotations, $"{Words.Count(unreadable, "annotation")} could not be read.")];
        return new(timed, [.. gaps.Concat(filled).OrderBy(gap => gap.Time)], warnings);
    }

    private static (double Onset, double? Duration)? Stamp(ReadOnlySpan<byte> stamp)
    {
        var split = stamp.IndexOf(DurationFollows);
        var duration = split < 0 ? null : HeaderText.Number(HeaderText.Decode(stamp[(split + 1)..]));
        return HeaderText.Number(HeaderText.Decode(split < 0 ? stamp : stamp[..split])) is > -1e10 and < 1e10 and var onset
            ? (onset, duration is > 0 and < 1e10 ? duration : null)
            : null;
    }

    private void StartRecord(long record, double start)
    {
        if (record == 0) firstStart = start;
        var expected = (record * header.RecordSeconds) + skipped;
        var late = start - firstStart - expected;

        // A file that calls itself continuous is believed, unless a record's own time jumps far ahead.
        var isDiscontinuous = header.Format.EndsWith("+D", StringComparison.Ordinal);
        if (!isDiscontinuous && (options.IsFirstEdition || late < Math.Max(header.RecordSeconds / 2, 0.1))) return;
        if (Math.Abs(late) < 0.5 / highestRateHz) return;
        if (late < 0) throw new RefusedException($"Record {record + 1} of the file starts before the one ahead of it has ended.");
        gaps.Add(new(expected, late, Filled: false));
        skipped += late;
        Limits.CheckCounts(0, gaps.Count);
    }
}
