using Lims.Contracts;
using Lims.Contracts.Events;
using Lims.Signals;

namespace Lims.Acquisition.Core.Tables;

/// <summary>A table of averages: a header of lead names, then one row of values for each sample.</summary>
internal static class Averages
{
    private const int MostSamples = 1_000_000;
    private const int MostLeads = 256;

    /// <summary>The leads, and an array [lead, sample]. A column of times, row numbers or remarks is no lead.</summary>
    public static (IReadOnlyList<string> Leads, Tensor Values, IReadOnlyList<Warning> Warnings) Read(string path)
    {
        var table = Table.Open(path);
        var header = table.Header ?? throw new RefusedException("The table needs a header of lead names, and rows of numbers under it.");
        var (columns, leads, warnings) = (new List<int>(), new List<string>(), new List<Warning>());
        for (var column = 0; column < header.Cells.Length; column++)
        {
            var name = Words.Printable(header[column]);
            if (Columns.IsTime(name) || Columns.IsCounter(name)) continue;
            if (HoldsOnlyWords(table, column))
            {
                warnings.Add(new(WarningKind.Columns, $"The column {Words.Quote(name)} holds no numbers, and was not read."));
                continue;
            }
            if (leads.Contains(name, StringComparer.OrdinalIgnoreCase))
                throw new RefusedException($"Line {header.Line}: lead {Words.Quote(name)} is named twice.");
            if (leads.Count == MostLeads) throw new RefusedException($"The table has more than the limit of {MostLeads} leads.");
            columns.Add(column);
            leads.Add(name);
        }
        var rows = table.Rows.Take(MostSamples + 1).Select(row => Numbers(table, Columns.Fitting(row, header), columns)).ToList();
        if (rows.Count > MostSamples) throw new RefusedException($"The table has more than the limit of {MostSamples:N0} rows.");
        var values = new Tensor(columns.Count, rows.Count);
        for (var i = 0; i < values.Values.Length; i++) values.Values[i] = rows[i % rows.Count][i / rows.Count];
        return (leads, values, warnings);
    }

    private static bool HoldsOnlyWords(Table table, int column) => !table.FirstRows.Any(row => row[column].Any(char.IsDigit))
        && table.FirstRows.Any(row => !Columns.IsMissing(row[column]) && char.IsLetter(row[column][0]));

    private static double[] Numbers(Table table, Row row, List<int> columns)
    {
        var numbers = new double[columns.Count];
        for (var i = 0; i < numbers.Length; i++) numbers[i] = table.Number(row, columns[i]);
        return numbers;
    }
}
