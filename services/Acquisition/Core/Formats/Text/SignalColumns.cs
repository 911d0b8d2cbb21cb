using System.Text.RegularExpressions;
using Lims.Acquisition.Core.Tables;
using Lims.Contracts;
using Lims.Contracts.Events;

namespace Lims.Acquisition.Core.Formats.Text;

/// <summary>Which of a table's columns hold signals, times and markers.</summary>
/// <param name="Widest">A row that no other may outgrow.</param>
internal sealed partial record SignalColumns(
    List<(int Column, string Name, string Unit)> Signals, int? Time, List<int> Markers, Row Widest, List<Warning> Warnings)
{
    public int Needed => Math.Max(Signals[^1].Column, Time ?? 0) + 1;

    public static SignalColumns Of(Table table, Reading options)
    {
        var sample = table.FirstRows;
        var header = table.Header ?? new(0, [.. sample[0].Cells.Select((_, i) => $"{i + 1}")]);
        if (table.Header is null && table.Separator == ',' && sample.All(MayBeSplitDecimals))
            throw new RefusedException("Without a header, the table's commas could be decimal marks; add a row of channel names.");
        int? Named(string? name, string option) => name is null ? null
            : header.Cells.Index().Where(cell => cell.Item.Equals(name, StringComparison.OrdinalIgnoreCase) || Table.Key(cell.Item) == Table.Key(name))
                .Select(cell => (int?)cell.Index).FirstOrDefault()
                ?? throw new RefusedException($"{option} names the column {Words.Quote(name)}, but the table has {Words.List(header.Cells)}.");

        var all = header.Cells.Index().ToList();
        var time = Named(options.Time, "--time") ?? all.Where(cell => Columns.IsTime(cell.Item)).Select(cell => (int?)cell.Index).FirstOrDefault();
        List<int> markers = Named(options.Markers, "--markers") is { } own ? [own]
            : [.. all.Where(cell => Columns.IsMarker(cell.Item) && !cell.Item.Equals(options.Trigger, StringComparison.OrdinalIgnoreCase))
                .Select(cell => cell.Index)];
        var others =
            all.Where(cell => cell.Index != time && !markers.Contains(cell.Index) && !Columns.IsTime(cell.Item) && !Columns.IsCounter(cell.Item)).ToList();
        var numeric = others.FindAll(cell => sample.Any(row => NumberStyle.LooksNumeric(row[cell.Index])));
        Limits.CheckChannels(numeric.Count > 0 ? numeric.Count : throw RecordingFiles.Unknown());

        var signals = numeric.ConvertAll(cell => Columns.Split(Words.Printable(cell.Item)) is var (name, unit) && unit is not null
            ? (cell.Index, name, unit)
            : (cell.Index, name, Words.Printable(Columns.Unit(table.Units?[cell.Index] ?? ""))));
        var unread = others.Except(numeric).Select(cell => Words.Quote(cell.Item)).ToList();
        return new(signals, time, markers, header,
            unread.Count == 0 ? [] : [new(
                WarningKind.Columns, $"The columns {Words.List(unread)} hold no numbers, and were not read; --markers takes one as markers.")]);
    }

    /// <summary>A counter, then the EXG channels in µV. Older files have no header; the GUI's other columns are not EEG.</summary>
    public static SignalColumns OfOpenBci(Table table, string title)
    {
        var stated = ChannelCount().Match(title) is { Success: true } match ? HeaderText.Number(match.Groups[1].Value) : null;
        var count = Limits.CheckChannels(stated ?? table.Header?.Cells.Count(cell => cell.StartsWith("EXG", StringComparison.Ordinal))
            ?? throw new RefusedException("The OpenBCI file does not say how many channels it has; add a line such as '%Number of channels = 8'."));
        var widest = table.FirstRows.Append(table.Header).MaxBy(row => row?.Cells.Length)!;
        if (widest.Cells.Length <= count) throw new RefusedException($"The OpenBCI file names {count} channels, but its rows are shorter.");
        List<int> markers = table.Column("markerchannel", "marker") is { } column ? [column] : [];
        return new([.. Enumerable.Range(0, count).Select(i => (i + 1, $"EXG Channel {i}", ChannelInfo.Microvolts))], null, markers, widest, []);
    }

    private static bool MayBeSplitDecimals(Row row) => row.Cells.Length % 2 == 0 && row.Cells.All(cell => cell.TrimStart('-').All(char.IsAsciiDigit));

    [GeneratedRegex(@"Number of channels\s*=\s*([0-9]+)", RegexOptions.IgnoreCase)]
    private static partial Regex ChannelCount();
}
