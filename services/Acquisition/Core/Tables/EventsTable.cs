using Lims.Acquisition.Core.Formats;
using Lims.Contracts;
using Lims.Contracts.Events;

namespace Lims.Acquisition.Core.Tables;

/// <summary>A table of markers, such as BIDS's <c>events.tsv</c>: a time or a sample number, a label, and perhaps a duration.</summary>
internal static class EventsTable
{
    private static readonly string[] Times = ["onset", "onsets", "onsetms", "time", "times", "timems", "start", "seconds"];
    private static readonly string[] SampleNumbers = ["sample", "samples"];
    private static readonly string[] Labels =
        ["trialtype", "label", "marker", "event", "description", "eventtype", "type", "condition", "trigger", "code", "value"];

    public static List<Marker> Read(string path, double rateHz, string? encoding)
    {
        try
        {
            var table = Table.Open(path, row => row.Cells.Select(Table.Key).ToList() is var keys && keys.Intersect([.. Times, .. SampleNumbers]).Any()
                && keys.Intersect(Labels).Any(), encoding);
            var header = table.Header
                ?? throw new RefusedException("It needs a header with a column 'onset' (in seconds) or 'sample' (from 0), and a column 'label'.");
            var (time, duration) = (table.Column(Times), table.Column("duration", "durationms"));
            var (column, seconds) = time is { } own ? (own, Columns.Seconds(header[own])) : (table.Column(SampleNumbers)!.Value, 1 / rateHz);
            var labels = Labels.Select(key => table.Column(key)).OfType<int>().ToList();
            double Seconds(Row row, int from, double unit) => unit * table.Number(row, from) is > -1e10 and < 1e10 and var value
                ? value
                : throw new RefusedException($"Line {row.Line}: the time is too large.");

            var markers = table.Rows.Take(Limits.Markers + 1).Select(row => Columns.Fitting(row, header)).Select(row => new Marker(
                Seconds(row, column, seconds),
                labels.Select(label => table.Text(row, label)).FirstOrDefault(label => label is not null) ?? "n/a",
                duration is { } length && Columns.Text(row[length]) is not null && Seconds(row, length, Columns.Seconds(header[length])) is > 0 and var lasts
                    ? lasts
                    : null)).ToList();
            Limits.CheckCounts(markers.Count, 0);
            return markers;
        }
        catch (RefusedException refusal)
        {
            throw new RefusedException($"In the events table: {refusal.Message}");
        }
    }
}
