using Lims.Acquisition.Core.Formats;
using Lims.Contracts;
using Lims.Contracts.Events;

namespace Lims.Acquisition.Core.Tables;

/// <summary>A table of markers, such as BIDS's <c>events.tsv</c>: a time or a sample number, a label, and perhaps a duration.</summary>
internal sealed class EventsTable
{
    private const string Unnamed = "n/a";

    private static readonly string[] Times = ["onset", "onsets", "onsetms", "time", "times", "timems", "start", "seconds"];
    private static readonly string[] SampleNumbers = ["sample", "samples"];
    private static readonly string[] Labels =
        ["trialtype", "label", "marker", "event", "description", "eventtype", "type", "condition", "trigger", "code", "value"];

    /// <summary>Types that tell only where a marker came from.</summary>
    private static readonly string[] Sources = ["status", "stimulus", "stim", "trigger", "event", "marker", "annotation"];

    private readonly Table table;
    private readonly Row header;

    private EventsTable(string path, double rateHz, string? encoding)
    {
        static bool Has(Row row, IEnumerable<string> keys) => row.Cells.Select(Table.Key).Intersect(keys).Any();
        table = Table.Open(path, row => Has(row, [.. Times, .. SampleNumbers]) && Has(row, Labels), encoding);
        if (table.Header is null) table = Table.Open(path, row => Has(row, [.. Times, .. SampleNumbers]), encoding);
        header = table.Header ?? throw new RefusedException("It needs a header with a column 'onset' (in seconds) or 'sample' (from 0).");

        var (time, duration, value) = (table.Column(Times), table.Column("duration", "durationms"), table.Column("value"));
        var (column, seconds) = time is { } own ? (own, Columns.Seconds(header[own])) : (table.Column(SampleNumbers)!.Value, 1 / rateHz);
        var labels = Labels.Select(key => table.Column(key)).OfType<int>().ToList();
        var (rows, untimed) = (new List<(Marker, string?)>(), new List<long>());
        foreach (var row in table.Rows.Select(row => Columns.Fitting(row, header)))
        {
            Limits.CheckCounts(rows.Count + untimed.Count + 1, 0);
            if (Columns.IsMissing(row[column]))
            {
                untimed.Add(row.Line);
                continue;
            }
            var label = labels.Select(named => table.Text(row, named)).FirstOrDefault(text => text is not null) ?? Unnamed;
            double? lasts = duration is { } length && Columns.Text(row[length]) is not null ? Seconds(row, length, Columns.Seconds(header[length])) : null;
            rows.Add((new(Seconds(row, column, seconds), label, lasts > 0 ? lasts : null), Columns.Text(row[value])));
        }

        if (untimed.Count > 0)
            Warn($"These lines of the events table have no time, and were left out: {Words.List(untimed.Select(line => $"{line}"), most: 8)}.");
        if (rows.Count == 0) Warn("The events table holds no marker.");
        if (labels.Count == 0) Warn($"The events table has no column 'label' or 'trial_type', so its markers are named {Unnamed}.");
        Markers = WithValues(rows);
    }

    public List<Marker> Markers { get; }

    public List<Warning> Warnings { get; } = [];

    public static EventsTable Read(string path, double rateHz, string? encoding) =>
        Refusals.Naming("In the events table", () => new EventsTable(path, rateHz, encoding));

    /// <summary>Converters put the channel's name in <c>trial_type</c>, and what happened in <c>value</c>.</summary>
    private List<Marker> WithValues(List<(Marker Marker, string? Value)> rows)
    {
        var varied = rows.GroupBy(row => row.Marker.Label, row => row.Value).Where(values => values.OfType<string>().Distinct().Count() > 1).ToList();
        var replaced = varied.Select(values => values.Key).Where(type => Sources.Contains(Table.Key(type))).ToHashSet();
        if (replaced.Count > 0) Warn($"The events table's markers of the type {Words.List(replaced.Select(Words.Quote))} are named by their column 'value'.");
        if (varied.Select(values => values.Key).Except(replaced).ToList() is [_, ..] kept)
            Warn($"The events table's column 'value' varies among the markers {Words.List(kept.Select(Words.Quote), most: 4)}, and was not used.");
        return rows.ConvertAll(row => replaced.Contains(row.Marker.Label) ? row.Marker with { Label = row.Value ?? row.Marker.Label } : row.Marker);
    }

    private double Seconds(Row row, int column, double unit) => unit * table.Number(row, column) is > -1e10 and < 1e10 and var value
        ? value
        : throw new RefusedException($"Line {row.Line}: the time is too large.");

    private void Warn(string message) => Warnings.Add(new(WarningKind.Columns, message));
}
