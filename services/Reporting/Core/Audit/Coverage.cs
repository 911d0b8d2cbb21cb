using Lims.Contracts.Trail;

namespace Lims.Reporting.Core.Audit;

/// <summary>How far into each stream a signature reaches, through links and predecessors.</summary>
internal sealed class Coverage(Evidence evidence)
{
    private readonly Dictionary<string, int> reached = [];

    public void Signed(TrailEvent e) => reached[e.Stream] = Math.Max(e.Position, reached.GetValueOrDefault(e.Stream));

    public void Reach(EventLink start)
    {
        var open = new Stack<EventLink>([start]);
        while (open.TryPop(out var link))
        {
            var before = reached.GetValueOrDefault(link.Stream);
            if (link.Position <= before) continue;
            reached[link.Stream] = link.Position;
            var added = evidence.Spool.Read(link.Stream).Where(e => e.Position > before && e.Position <= link.Position);
            foreach (var next in added.SelectMany(evidence.LinksOf)) open.Push(next);
        }
    }

    /// <summary>How many of a study's events no signature reaches.</summary>
    public int Uncovered() => evidence.Spool.Names
        .Where(stream => reached.GetValueOrDefault(stream) < evidence.Spool.LastPositionIn(stream))
        .Sum(stream => evidence.Spool.Read(stream).Count(e => e.Position > reached.GetValueOrDefault(stream) && e.About.Study is not null));
}
