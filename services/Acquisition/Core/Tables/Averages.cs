using Lims.Contracts;
using Lims.Signals;

namespace Lims.Acquisition.Core.Tables;

/// <summary>A table of averages: a header of lead names, then one row of values for each sample.</summary>
internal static class Averages
{
    private const int MostSamples = 1_000_000;
    private const int MostLeads = 256;

    /// <summary>The leads, and an array [lead, sample]. A column of times or row numbers is no lead.</summary>
    public static (IReadOnlyList<string> Leads, Tensor Values) Read(string path)
    {
        var table = Table.Open(path);
        var header = table.Header ?? throw new RefusedException("The table needs a header of lead names, and rows of numbers under it.");
        var columns = header.Cells.Index().Where(cell => cell.Item != "" && !Columns.IsTime(cell.Item) && !Columns.IsCounter(cell.Item)).ToList();
        if (columns.Count > MostLeads) throw new RefusedException($"The table has more than the limit of {MostLeads} leads.");
        if (columns.CountBy(column => column.Item, StringComparer.OrdinalIgnoreCase).FirstOrDefault(name => name.Value > 1).Key is { } twice)
            throw new RefusedException($"Line {header.Line}: lead {Words.Quote(twice)} is named twice.");

        var rows = table.Rows.Take(MostSamples + 1).Select(row => Columns.Fitting(row, header))
            .Select(row => columns.ConvertAll(column => table.Number(row, column.Index))).ToList();
        if (rows.Count > MostSamples) throw new RefusedException($"The table has more than the limit of {MostSamples:N0} rows.");
        var values = new Tensor(columns.Count, rows.Count);
        for (var i = 0; i < values.Values.Length; i++) values.Values[i] = rows[i % rows.Count][i / rows.Count];
        return ([.. columns.Select(column => Words.Printable(column.Item))], values);
    }
}
