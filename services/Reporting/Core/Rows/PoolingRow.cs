using Lims.Contracts.Trail;

namespace Lims.Reporting.Core.Rows;

/// <summary>What is known of the request for a study's results, or of the answer, without reading its many entries.</summary>
/// <param name="Id">The event's.</param>
/// <param name="Pooling">The id of the results.</param>
/// <param name="Latest">Whether the request took each recording's latest analysis; null for the answer.</param>
internal sealed record PoolingRow(string Id, string Study, string Since, string Pooling, string Actor, string Sentence, bool? Latest) : IRow
{
    public static PoolingRow Of(TrailEvent e)
    {
        bool? latest = e.Data.TryGetProperty("latest", out var flag) ? flag.GetBoolean() : null;
        return new(e.Id, Streams.Fold(e.About.Study!), e.Time, Streams.IdOf(e.Stream), e.Actor, e.Sentence(), latest);
    }

    /// <summary>The requests that were answered, oldest first.</summary>
    public static List<PoolingRow> Finished(IEnumerable<PoolingRow> rows) =>
    [
        .. rows.GroupBy(row => row.Pooling)
            .Where(both => both.Any(row => row.Latest is null))
            .SelectMany(both => both.Where(row => row.Latest is not null))
            .OrderBy(row => row.Since, StringComparer.Ordinal),
    ];

    /// <summary>The latest of a study's finished requests. One that took the latest analyses never replaces the others unasked.</summary>
    public static PoolingRow? Current(IEnumerable<PoolingRow> finished) => finished.OrderBy(row => row.Latest == false).LastOrDefault();
}
