using System.Text;
using Lims.Contracts;
using nietras.SeparatedValues;

namespace Lims.Acquisition.Core.Tables;

internal sealed record Row(long Line, string[] Cells)
{
    public string this[int? column] => column is { } index && index < Cells.Length ? Cells[index] : "";

    public bool IsEmpty => Cells.All(cell => cell.Length == 0);
}

/// <summary>A table as people save it: any usual separator, a title above the header, empty rows. Its rows are streamed, however many there are.</summary>
internal sealed class Table
{
    private const int RowsSniffed = 300;
    private const int CharactersSniffed = 1 << 21;

    private readonly Func<IEnumerable<Row>> read;
    private readonly long firstLine;

    /// <param name="isHeader">Knows the header by its names. Without it, the header is the text just above the numbers.</param>
    private Table(Func<IEnumerable<Row>> read, char separator, Func<Row, bool>? isHeader)
    {
        (this.read, Separator) = (read, separator);
        var sample = read().Where(row => !row.IsEmpty).Take(RowsSniffed).ToList();
        var top = isHeader is null ? TableTop.AboveNumbers(sample) : TableTop.EndingWith(isHeader, sample);
        (Preamble, Header, Units) = (top.Title, top.Header, top.Units);
        firstLine = top.Rows < sample.Count ? sample[top.Rows].Line : long.MaxValue;
        FirstRows = sample[top.Rows..];
        Numbers = new NumberStyle(separator, FirstRows.SelectMany(row => row.Cells));
    }

    public char Separator { get; }

    public Row? Header { get; }

    /// <summary>A row of units under the header, if there is one.</summary>
    public Row? Units { get; }

    public IReadOnlyList<Row> Preamble { get; }

    /// <summary>Enough rows of data to tell what the columns hold.</summary>
    public IReadOnlyList<Row> FirstRows { get; }

    public NumberStyle Numbers { get; }

    /// <summary>Whether the text was read in a code page that nothing confirmed.</summary>
    public bool EncodingAssumed { get; private init; }

    public IEnumerable<Row> Rows => read().Where(row => row.Line >= firstLine && !row.IsEmpty);

    public static Table Open(string path, Func<Row, bool>? isHeader = null, string? encoding = null)
    {
        if (Workbook.Is(path)) return new(() => Workbook.FirstSheet(path), '\t', isHeader);
        var known = TextFile.Detect(path) ?? (encoding is null ? null : TextFile.Named(encoding));
        var separator = Sniff(path, known ?? TextFile.Windows1252);
        return new(() => Split(path, known ?? TextFile.Windows1252, separator), separator, isHeader) { EncodingAssumed = known is null };
    }

    /// <summary>A column's name without case, spaces, punctuation or a unit in brackets.</summary>
    public static string Key(string name) => string.Concat(name.Split(Columns.OpeningBrackets)[0].Where(char.IsLetterOrDigit)).ToLowerInvariant();

    /// <summary>The column with the first of these names that the header has.</summary>
    public int? Column(params string[] keys) => keys.Select(key => Header?.Cells.Index().Where(cell => Key(cell.Item) == key).ToList() switch
    {
        [var only] => only.Index,
        [var first, _, ..] => throw new RefusedException($"Line {Header.Line}: two columns are named {Words.Quote(first.Item)}; rename one."),
        _ => (int?)null,
    }).FirstOrDefault(found => found is not null);

    /// <summary>A cell's text that others will search for, and that a wrongly guessed code page must therefore not garble.</summary>
    public string? Text(Row row, int? column) => Columns.Text(row[column]) is var text && EncodingAssumed && text is not null && !Ascii.IsValid(text)
        ? throw new RefusedException(
            $"Line {row.Line}: {Words.Quote(text)} is in an unknown code page; save the table as UTF-8, or give --encoding, such as windows-1252.")
        : text;

    public double Number(Row row, int column) => Numbers.Parse(row[column], out var why) ?? throw new RefusedException(
        $"Line {row.Line}, column {Words.Quote(Header?[column] is { Length: > 0 } name ? name : $"{column + 1}")}: "
        + $"{(row[column] == "" ? "the cell is empty" : $"{Words.Quote(row[column])} {why}")}.");

    private static char Sniff(string path, Encoding encoding)
    {
        using var reader = new StreamReader(path, encoding);
        var text = new char[Math.Min(CharactersSniffed, reader.BaseStream.Length)];
        var start = new string(text, 0, reader.ReadBlock(text));
        if (start.Contains('\0')) throw new RefusedException("The file is not a table of text.");
        if (start is ['s' or 'S', 'e' or 'E', 'p' or 'P', '=', var declared and (',' or ';' or '\t' or '|'), ..]) return declared;
        var lines = start.Split(['\r', '\n'], RowsSniffed + 1, StringSplitOptions.RemoveEmptyEntries).Take(RowsSniffed)
            .Where(line => line[0] is not ('%' or '#') && line.Trim().Length > 0)
            .Select(line => string.Concat(line.Split('"').Where((_, i) => i % 2 == 0))).Where(line => line.Trim(' ').Length > 0).ToList();
        // A comma comes last, since beside any other separator it is a decimal mark. So it is where the header has none.
        var separator = "\t;|,".FirstOrDefault(candidate => 2 * lines.Count(line => line.Contains(candidate)) > lines.Count, ';');
        return separator == ',' && lines.Count > 2 && lines.Skip(1).All(NumberStyle.LooksNumeric) && lines[0].Any(char.IsLetter) && !lines[0].Contains(',')
            ? ';'
            : separator;
    }

    private static IEnumerable<Row> Split(string path, Encoding encoding, char separator)
    {
        var options = new SepReaderOptions(new Sep(separator)) { HasHeader = false, DisableColCountCheck = true, Unescape = true, Trim = SepTrim.All };
        using var reader = Guarded(() => options.From(new StreamReader(path, encoding)));
        for (long line = 1; Guarded(reader.MoveNext); line++)
        {
            var row = Current(reader, line);
            yield return row;
            foreach (var cell in row.Cells) line += cell.AsSpan().Count('\n');
        }
    }

    private static Row Current(SepReader reader, long line)
    {
        var row = reader.Current;
        if (row.ColCount > 4 * Formats.Limits.Channels)
            throw new RefusedException($"Line {line} has more than the limit of {4 * Formats.Limits.Channels:N0} cells.");
        var cells = new string[row.ColCount];
        for (var i = 0; i < cells.Length; i++) cells[i] = row[i].Span.Trim().TrimEnd('\x1A').ToString();
        return new(line, cells);
    }

    private static T Guarded<T>(Func<T> read)
    {
        try
        {
            return read();
        }
        catch (NotSupportedException)
        {
            throw new RefusedException("The table has a row that never ends within the limit of 16 million letters; a quotation mark may not be closed.");
        }
    }
}
