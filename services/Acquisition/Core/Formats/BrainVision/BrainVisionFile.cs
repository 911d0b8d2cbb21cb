using System.Runtime.InteropServices;
using System.Text;
using Lims.Contracts;
using Lims.Contracts.Events;
using Lims.Signals;
using static Lims.Acquisition.Core.Formats.BrainVision.BrainVisionHeader;

namespace Lims.Acquisition.Core.Formats.BrainVision;

/// <summary>BrainVision, binary or ASCII, multiplexed or vectorised.</summary>
internal sealed class BrainVisionFile : RecordingFile
{
    private readonly BrainVisionHeader header;
    private readonly Reading options;
    private readonly bool ascii;
    private readonly bool vectorised;

    public BrainVisionFile(BrainVisionHeader header, Reading options)
    {
        (this.header, this.options) = (header, options);
        string Choice(string section, string key, params string[] known) =>
            (header.Ini[section, key]?.ToUpperInvariant() ?? known[0]) is var value && known.Contains(value)
            ? value
            : throw new RefusedException($"The BrainVision header has {key}={Words.Quote(value)}; {Words.List(known, "or")} can be read.");
        Choice(Common, "DataType", "TIMEDOMAIN");
        (ascii, vectorised) =
            (Choice(Common, "DataFormat", "BINARY", "ASCII") == "ASCII", Choice(Common, "DataOrientation", "MULTIPLEXED", "VECTORIZED") == "VECTORIZED");
        Channels = header.Channels(ascii ? SampleFormat.F64 : Choice("binary infos", "BinaryFormat", "INT_16", "INT_32", "IEEE_FLOAT_32") switch
        {
            "INT_16" => SampleFormat.I16,
            "INT_32" => SampleFormat.I32,
            _ => SampleFormat.F32,
        });
    }

    public override string Format => "BrainVision";

    public override IReadOnlyList<ChannelInfo> Channels { get; }

    public override IReadOnlyList<FilePart> Parts => header.Parts;

    public override bool Simulated => header.Ini.Lines.Contains(("comment", SimulatorMark));

    public override Annotations Read(SampleSink sink)
    {
        var warnings = new List<Warning>();
        var samples = ascii ? ReadText(sink) : ReadBinary(sink, warnings);
        if (samples == 0) throw new RefusedException("The data file holds no samples.");
        // One exporter counts the values of all channels.
        if (header.Number("DataPoints") is { } promised && promised > samples + 1 && promised != samples * Channels.Count)
            throw new RefusedException(
                $"The data file is cut short: the header promises {promised:N0} samples but it holds {samples:N0}; copy it again from its source.");

        if (!options.IsFirstEdition && header.Number("DataPoints") is > 0 and var stated && samples > stated + 1) warnings.Add(Surplus(samples, stated));
        var markers = Markers(warnings);
        if (markers.Count(marker => marker.Time * Channels[0].RateHz > samples) is > 0 and var late)
            warnings.Add(new(WarningKind.CutShort, $"The data end before {Words.Count(late, "marker")}; the data file may be cut short."));
        // The samples on the two sides of a pause follow each other directly, and markers count samples, so the break has no length here.
        var breaks = markers.Where(marker => marker.Time > 0 && marker.Label.StartsWith("New Segment/", StringComparison.Ordinal))
            .Select(marker => new Gap(marker.Time, 0, Filled: true));
        return new(markers, [.. breaks], warnings);
    }

    // Another count of channels, or another binary format, would mix the leads up. Data that only go on for longer would not.
    private Warning Surplus(long samples, double stated)
    {
        var columns = samples * Channels.Count / stated;
        var message = $"The header promises {stated:N0} samples of {Words.Count(Channels.Count, "channel")}, but the data file holds {samples:N0}";
        return Math.Abs(columns - Math.Round(columns)) * stated < Channels.Count && !ascii
            ? throw new RefusedException($"{message}, as if it had {columns:0} channels or wider numbers; mend NumberOfChannels, BinaryFormat or DataPoints.")
            : new(WarningKind.RecordCount, $"{message}; all were read.");
    }

    /// <summary>A description's commas should be escaped. Where they are not, the numbers are counted from the end.</summary>
    private string[] Fields(string line, List<Warning> warnings)
    {
        const int Usual = 5, ShortestDate = 14;
        var fields = line.Split('=', 2)[1].Split(',');
        var numbered = fields.Reverse().SkipWhile(field => field.Trim().Length is 0 or >= ShortestDate).Reverse().ToArray();
        if (options.IsFirstEdition || numbered.Length <= Usual || fields[0] == "New Segment") return fields;
        var isText = fields[0] == "Comment" || !fields[2].All(char.IsAsciiDigit);
        warnings.Add(new(WarningKind.Annotations, isText
            ? "Some markers' descriptions hold a comma, and were read up to their last three numbers."
            : "Some markers have more fields than the format has; if a description holds a comma, their times are wrong."));
        return isText ? [fields[0], string.Join(',', numbered[1..^3]), .. numbered[^3..]] : fields;
    }

    private List<Marker> Markers(List<Warning> warnings) =>
    [
        .. from line in header.Markers?.Lines ?? []
           where line.Section == "marker infos" && line.Text.Contains('=')
           let fields = Fields(line.Text, warnings)
           let position = HeaderText.Number(fields.ElementAtOrDefault(2) ?? "") is >= 0 and < 1e13 and var read
               ? read
               : throw new RefusedException($"The marker file is damaged: {Words.Quote(line.Text.Split('=')[0])} has no position.")
           let points = HeaderText.Number(fields.ElementAtOrDefault(3) ?? "")
           orderby position
           select new Marker(
               (position - 1) / Channels[0].RateHz, Unescaped($"{fields[0]}/{fields[1]}"), points is > 1 and < 1e13 ? points / Channels[0].RateHz : null),
    ];

    private long ReadBinary(SampleSink sink, List<Warning> warnings)
    {
        using var file = File.OpenRead(header.DataPath);
        if (file.Length > Limits.FileBytes) throw new RefusedException(Limits.FileTooLarge);
        var width = Channels[0].Format.Width();
        var columns = Channels.Count + UnnamedColumns(file.Length / width);
        if (columns > Channels.Count) warnings.Add(new(WarningKind.NotRead, "A V-Amp's data hold one more column than its header names; it was not read."));
        var (samples, rest) = Math.DivRem(file.Length, columns * width);
        if (rest > 0 && vectorised)
            throw new RefusedException("The data file's length does not fit its channels, so they cannot be told apart; copy it again from its source.");
        if (rest > 0) warnings.Add(new(WarningKind.CutShort, "The data file's last sample is unfinished and was left out."));

        var swapped = Channels[0].Format != SampleFormat.F32 && header.Ini["binary infos", "UseBigEndianOrder"]?.ToUpperInvariant() == "YES";
        void Named(int channel, ReadOnlySpan<byte> values)
        {
            if (channel < Channels.Count) sink(channel, values);
        }
        var (buffer, frames) = (new byte[1 << 18], new Frames(columns, width, Named));
        for (var channel = 0; channel < columns; channel++)
        {
            for (var left = samples * width; left > 0; left -= buffer.Length)
            {
                var piece = buffer.AsSpan(0, (int)Math.Min(left, buffer.Length));
                file.ReadExactly(piece);
                for (var at = 0; swapped && at < piece.Length; at += width) piece.Slice(at, width).Reverse();
                if (vectorised) Named(channel, piece);
                else frames.Add(piece);
            }
        }
        frames.Flush();
        return samples;
    }

    private int UnnamedColumns(long values)
    {
        var isOfVamp = !options.IsFirstEdition && header.Ini.Lines[0].Text.Contains("V-Amp", StringComparison.Ordinal);
        var (fitsWithout, fitsWith) = (values % Channels.Count == 0, values % (Channels.Count + 1) == 0);
        return options.UnnamedColumns == 1 ? (fitsWithout && !fitsWith ? 0 : 1) : (isOfVamp && fitsWith && !fitsWithout ? 1 : 0);
    }

    private long ReadText(SampleSink sink)
    {
        double Skip(string key) => HeaderText.Number(header.Ini["ascii infos", key] ?? "0") ?? throw Damaged($"{key} is not a number");
        var (skipLines, skipColumns, frames) = (Skip("SkipLines"), Skip("SkipColumns"), new Frames(Channels.Count, sizeof(double), sink));
        var (rows, column, width) = (0L, 0L, vectorised ? -1L : Channels.Count);
        foreach (var (line, word) in TextWords().Where(word => word.Line > skipLines))
        {
            if (word is null)
            {
                var count = column - (long)skipColumns;
                if (column > 0 && (width = width < 0 ? count : width) != count)
                    throw new RefusedException($"Line {line} of the data file has {count} values where {width} are due.");
                (rows, column) = (rows + Math.Sign(column), 0);
            }
            else if (++column > skipColumns)
            {
                var value = HeaderText.Number(word) is > -1e100 and < 1e100 and var number
                    ? number
                    : throw new RefusedException($"Line {line} of the data file holds {Words.Quote(word)}, which is no number.");
                if (!vectorised) frames.Add([value]);
                else if (rows < Channels.Count) sink((int)rows, MemoryMarshal.AsBytes([value]));
            }
        }
        frames.Flush();
        return !vectorised ? rows : rows == Channels.Count
            ? width
            : throw new RefusedException($"The data file has {rows} lines of values for {Channels.Count} channels.");
    }

    /// <summary>Each word with its line, and null at each line's end. A vectorised line holds a whole channel, so lines are never held whole.</summary>
    private IEnumerable<(long Line, string? Word)> TextWords()
    {
        using var reader = new StreamReader(header.DataPath, Encoding.Latin1);
        var (word, line) = (new StringBuilder(), 1L);
        for (var next = 0; next >= 0;)
        {
            if ((next = reader.Read()) > ' ' && word.Length < 100) word.Append((char)next);
            if (next > ' ') continue;
            if (word.Length > 0) yield return (line, word.ToString());
            word.Clear();
            if (next is '\n' or < 0) yield return (line++, null);
        }
    }
}
