using Lims.Contracts.Trail;

namespace Lims.Reporting.Core.Audit;

internal static class CausalOrder
{
    /// <summary>By time, except that no event comes before its predecessor or its cause, however the services' clocks differ.</summary>
    public static List<TrailEvent> Of(IEnumerable<TrailEvent> events)
    {
        var waiting = events.DistinctBy(e => e.Id).ToDictionary(e => e.Id);
        var ordered = new List<TrailEvent>(waiting.Count);
        var path = new Stack<TrailEvent>();
        foreach (var next in waiting.Values.OrderBy(e => e.Time, StringComparer.Ordinal).ThenBy(e => e.Stream, StringComparer.Ordinal)
            .ThenBy(e => e.Position).ToList())
        {
            if (waiting.Remove(next.Id)) path.Push(next);
            while (path.TryPeek(out var last))
            {
                if (waiting.Remove($"{last.Stream}/{last.Position - 1}", out var before) || waiting.Remove(last.Cause?.Id ?? "", out before)) path.Push(before);
                else ordered.Add(path.Pop());
            }
        }
        return ordered;
    }
}
