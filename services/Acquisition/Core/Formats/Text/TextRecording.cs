using System.Globalization;
using System.Text;
using System.Text.RegularExpressions;
using Lims.Acquisition.Core.Tables;
using Lims.Contracts;
using Lims.Contracts.Events;
using Lims.Signals;

namespace Lims.Acquisition.Core.Formats.Text;

/// <summary>A table with one row for each sample: CSV, TSV, or the text that the OpenBCI GUI writes.</summary>
internal sealed partial class TextRecording : RecordingFile
{
    private readonly string path;
    private readonly Reading options;
    private readonly Table table;
    private readonly SignalColumns columns;
    private readonly double? statedHz;
    private readonly List<Gap> gaps = [];

    public TextRecording(string path, Reading options)
    {
        (this.path, this.options, table) = (path, options, Table.Open(path, encoding: options.Encoding));
        if (!table.Rows.Skip(1).Any()) throw RecordingFiles.Unknown();
        var title = string.Join('\n', table.Preamble.Select(row => string.Join(table.Separator == ',' ? ',' : ' ', row.Cells)));
        Format = title.StartsWith("%OpenBCI", StringComparison.Ordinal) ? "OpenBCI" : table.Separator == '\t' ? "TSV" : "CSV";
        columns = Format == "OpenBCI" ? SignalColumns.OfOpenBci(table, title) : SignalColumns.Of(table, options);
        statedHz = StatedRate().Match(title) is { Success: true } stated ? HeaderText.Number(stated.Groups[1].Value) : null;

        var rateHz = Limits.CheckRate(options.RateHz ?? (columns.Time is { } time ? Clock(time) : statedHz)
            ?? throw new RefusedException("The table has no column of times; give its samples a second with --rate, or name the column with --time."));
        if (Format == "OpenBCI") gaps.AddRange(new OpenBciLosses(table, () => WholeRows([]), rateHz).Gaps(options));
        Channels = [.. columns.Signals.Select(signal => new ChannelInfo(signal.Name, signal.Unit, rateHz, SampleFormat.F64, 1, 0))];
    }

    public override string Format { get; }

    public override IReadOnlyList<ChannelInfo> Channels { get; }

    public override IReadOnlyList<FilePart> Parts =>
        [new(Format == "OpenBCI" ? "txt" : Format.ToLowerInvariant(), path, Format == "OpenBCI" || table.Preamble.Count == 0 ? [] : [Title()])];

    public override Annotations Read(SampleSink sink)
    {
        var (frames, values, markers) = (new Frames(Channels.Count, sizeof(double), sink), new double[Channels.Count], new List<Marker>());
        var (held, sample, warnings) = (columns.Markers.Select(_ => "").ToArray(), 0L, new List<Warning>(columns.Warnings));
        foreach (var row in WholeRows(warnings))
        {
            if (IsEventAlone(row))
            {
                var labels = columns.Markers.Select(column => Label(row[column])).Where(label => label != "");
                markers.AddRange(labels.Select(label => new Marker(gaps.ClockTime(Math.Max(0, sample - 1) / Channels[0].RateHz), label)));
                Limits.CheckCounts(markers.Count, 0);
                continue;
            }
            for (var i = 0; i < values.Length; i++)
                values[i] = Columns.IsMissing(row[columns.Signals[i].Column]) ? double.NaN : table.Number(row, columns.Signals[i].Column);
            frames.Add(values);
            for (var i = 0; i < held.Length; i++)
            {
                // A value that is held over several rows is one marker.
                var label = Label(row[columns.Markers[i]]);
                if (label != "" && label != held[i]) markers.Add(new(gaps.ClockTime(sample / Channels[0].RateHz), label));
                held[i] = label;
            }
            Limits.CheckCounts(markers.Count, 0);
            sample++;
        }
        frames.Flush();
        if (table.EncodingAssumed) warnings.Add(new(WarningKind.Encoding, TextFile.CodePageAssumed));
        return new(markers, gaps, warnings);
    }

    /// <summary>Some programs give an event a row of its own, after the sample that it belongs to.</summary>
    private bool IsEventAlone(Row row) => !options.IsFirstEdition && columns.Signals.TrueForAll(signal => row[signal.Column] == "")
        && row.Cells.Where((_, column) => column != columns.Time && !Columns.IsCounter(table.Header?[column] ?? "")).Any(cell => Label(cell) != "");

    /// <summary>A code or a text; 0 and a missing value are no marker.</summary>
    private string Label(string cell) => cell == "0" || Columns.IsMissing(cell) ? "" : table.Numbers.Parse(cell, out _) switch
    {
        null => Words.Printable(cell),
        0 => "",
        var code => $"{code}",
    };

    /// <summary>A program that was stopped leaves its last row short. Any other short row is damage.</summary>
    private IEnumerable<Row> WholeRows(List<Warning> warnings)
    {
        Row? unfinished = null;
        foreach (var row in table.Rows)
        {
            if (unfinished is not null) throw new RefusedException($"Line {unfinished.Line} has {unfinished.Cells.Length} cells, too few for the channels.");
            if (row.Cells.Length < columns.Needed) unfinished = row;
            else yield return Columns.Fitting(row, columns.Widest);
        }
        if (unfinished is not null) warnings.Add(new(WarningKind.CutShort, "The table's last row is unfinished and was left out."));
    }

    private double Clock(int column)
    {
        var (clock, seconds) = (new SampleClock(shortestGap: 0), Columns.Seconds(table.Header![column], table.Units?[column]));
        foreach (var row in WholeRows([]).Where(row => !IsEventAlone(row)))
        {
            clock.Add(row[column].Contains(':')
                && DateTimeOffset.TryParse(row[column].Replace(',', '.'), CultureInfo.InvariantCulture, DateTimeStyles.AssumeUniversal, out var moment)
                ? row[column].Length > 18 ? (moment - DateTimeOffset.UnixEpoch).TotalSeconds : moment.TimeOfDay.TotalSeconds
                : seconds * table.Number(row, column));
        }
        clock.Finish(statedHz);
        gaps.AddRange(clock.Gaps);
        var hasUnit = (Columns.Split(table.Header[column]).Unit ?? Columns.Unit(table.Units?[column] ?? "")) != "";
        return clock.RateHz >= 10 || statedHz is not null || hasUnit
            ? clock.RateHz
            : throw new RefusedException(
                $"In seconds, the times give only {clock.RateHz:G3} samples a second; put their unit in the header, as in 'time (ms)', or give --rate.");
    }

    /// <summary>The lines above the header, which may name the subject. Only a stated rate is put back.</summary>
    private IdentityField Title()
    {
        using var file = File.OpenRead(path);
        var start = new byte[Math.Min(file.Length, 4 << 20)];
        file.ReadExactly(start);
        var encoding = TextFile.Marked(start) ?? Encoding.Latin1;
        var mark = start.AsSpan().StartsWith(encoding.Preamble) ? encoding.Preamble.Length : 0;
        var bytewise = encoding is UTF8Encoding ? Encoding.Latin1 : encoding;
        var lines = Line().Matches(bytewise.GetString(start.AsSpan(mark))).Take((int)(table.Header ?? table.Rows.First()).Line - 1);
        var length = Math.Min(start.Length - mark, bytewise.GetByteCount(string.Concat(lines.Select(line => line.Value))));
        return new(mark, start[mark..(mark + length)], encoding.GetBytes(statedHz is { } hz ? $"# Sample rate = {hz:R} Hz\n" : ""));
    }

    [GeneratedRegex(@"sampl\w*[ _]?(?:rate|frequency)[\s,]*(?:[(\[]Hz[)\]])?[\s,:=]*([0-9]+(?:[.,][0-9]+)?)(?![0-9.,]*\s*k)", RegexOptions.IgnoreCase)]
    private static partial Regex StatedRate();

    [GeneratedRegex(@"[^\r\n]*(\r\n|\r|\n)")]
    private static partial Regex Line();
}
