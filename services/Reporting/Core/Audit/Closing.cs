using Lims.Contracts.Events;
using Lims.Contracts.Trail;

namespace Lims.Reporting.Core.Audit;

/// <summary>Events reach the ledger in any order; an analysis is closed once its last event and all that led to it are there.</summary>
internal static class Closing
{
    public static IReadOnlyList<string> EndTypes { get; } =
    [
        EventTypes.Of<VerdictReached>(), EventTypes.Of<FactorsComputed>(), EventTypes.Of<DcAnalyzed>(), EventTypes.Of<TrialsHeld>(),
        EventTypes.Of<AnalysisFailed>(),
    ];

    public static bool Ends(TrailEvent e) => EndTypes.Contains(e.Type);

    /// <summary>The last event, in each stream, that <paramref name="end"/> rests on; null while any of them is missing.</summary>
    public static IReadOnlyList<EventLink>? Heads(TrailEvent end, IEnumerable<TrailEvent> known)
    {
        var byId = known.DistinctBy(e => e.Id).ToDictionary(e => e.Id);
        var reached = new Dictionary<string, TrailEvent>();
        var wanted = new Stack<string>([end.Id]);
        while (wanted.TryPop(out var id))
        {
            if (!byId.TryGetValue(id, out var found)) return null;
            if (!reached.TryAdd(id, found)) continue;
            if (found.Position > 1) wanted.Push($"{found.Stream}/{found.Position - 1}");
            if (found.Cause is { } cause) wanted.Push(cause.Id);
        }
        return [.. reached.Values.GroupBy(e => e.Stream).Select(stream => stream.MaxBy(e => e.Position)!.Link)
            .OrderBy(head => head.Id, StringComparer.Ordinal)];
    }
}
