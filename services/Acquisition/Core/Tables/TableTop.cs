using Lims.Signals;

namespace Lims.Acquisition.Core.Tables;

/// <summary>What stands above a table's data: a title, a header and a row of units, each of which may be absent.</summary>
/// <param name="Rows">How many rows that is, empty ones aside.</param>
internal sealed record TableTop(IReadOnlyList<Row> Title, Row? Header, Row? Units, int Rows)
{
    private const int LongestUnit = 12;

    /// <summary>For a table whose header is known by its names.</summary>
    public static TableTop EndingWith(Func<Row, bool> isHeader, List<Row> rows) =>
        rows.FindIndex(row => isHeader(row)) is >= 0 and var header ? new(rows[..header], rows[header], null, header + 1) : new([], null, null, 0);

    /// <summary>For a table of numbers, whose header is the text just above them. Without numbers, all rows count as its top.</summary>
    public static TableTop AboveNumbers(List<Row> rows)
    {
        var counts = new int[rows.Count];
        for (var i = 0; i < counts.Length; i++) counts[i] = IsRemark(rows[i]) ? 0 : rows[i].Cells.Count(NumberStyle.LooksNumeric);
        var later = counts[(counts.Length / 2)..];
        Array.Sort(later);
        if (later.Length == 0 || later[later.Length / 2] == 0) return new([], null, null, rows.Count);

        // A title can hold a number too, so the numbers begin where a row has about as many as the rows after it.
        var numbers = Array.FindIndex(counts, count => count > later[later.Length / 2] / 2);
        var data = numbers;
        while (data > 0 && IsDamagedData(rows[data - 1], data > 1 ? rows[data - 2] : null, rows[numbers])) data--;
        var units = data > 1 && IsUnits(rows[data - 1]) ? rows[data - 1] : null;
        var above = rows[..(units is null ? data : data - 1)];
        return above is [.., var header] && (!IsRemark(header) || NamesColumnsAfterAMark(header))
            ? new(above[..^1], header, units, data)
            : new(above, null, units, data);
    }

    private static bool IsRemark(Row row) => row[0] is ['%' or '#', ..] && !IsSpreadsheetError(row[0]);

    private static bool NamesColumnsAfterAMark(Row row) => row[0] is "#" or "%" && row.Cells.Skip(1).Any(cell => cell.Length > 0);

    private static bool IsSpreadsheetError(string cell) => cell is "#N/A" or "#DIV/0!" or "#VALUE!" or "#REF!" or "#NUM!" or "#NAME?" or "#NULL!";

    // A first row of missing or mistyped values must not pass for the header, which would turn the real one into a title.
    private static bool IsDamagedData(Row row, Row? above, Row whole)
    {
        if (IsRemark(row)) return false;
        var (values, words) = (0, 0);
        for (var column = 0; column < whole.Cells.Length; column++)
        {
            if (row[column] == "" || !NumberStyle.LooksNumeric(whole[column])) continue;
            if (StandsForANumber(row[column])) values++;
            else words++;
        }
        return values > 0 && above is not null && !IsRemark(above) && (words == 0 || Filled(above) >= Filled(row));
    }

    private static bool StandsForANumber(string cell) => NumberStyle.LooksNumeric(cell) || Columns.IsMissing(cell) || IsSpreadsheetError(cell)
        || cell.TrimStart('-', '+').ToUpperInvariant() is "INF" or "INFINITY" || (cell.Any(char.IsDigit) && !cell.Any(char.IsLetter));

    private static int Filled(Row row) => row.Cells.Count(cell => cell.Length > 0);

    private static bool IsUnits(Row row) => row.Cells.Any(cell => Voltages.Microvolts(Columns.Unit(cell)) is not null)
        ? row.Cells.All(cell => cell.Length <= LongestUnit)
        : row.Cells.All(cell => Columns.Unit(cell) is "" or "s" or "ms");
}
