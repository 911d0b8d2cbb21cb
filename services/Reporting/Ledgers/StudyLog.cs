using System.Runtime.CompilerServices;
using Lims.Contracts.Trail;
using Lims.Reporting.Core.Audit;

namespace Lims.Reporting.Ledgers;

/// <summary>All of a study's events in the order of <see cref="CausalOrder"/>, of which memory holds only how far each stream has come.</summary>
internal sealed class StudyLog(Sql sql, Ledger ledger)
{
    public const string ByTime = """happened, stream collate "C", split_part(id, '/', 2)::int""";

    public async IAsyncEnumerable<TrailEvent> Read(string study, [EnumeratorCancellation] CancellationToken cancel)
    {
        var folded = Streams.Fold(study);
        var (reached, ahead) = (new Dictionary<string, int>(), new HashSet<string>());
        var path = new Stack<TrailEvent>();
        var query = $"select data from {sql.Table<LedgerEntry>()} where study = $1 order by {ByTime}";
        await foreach (var next in sql.Documents<LedgerEntry>(query, [folded], cancel).Select(entry => entry.Event))
        {
            if (!ahead.Remove(next.Id)) path.Push(next);
            while (path.TryPeek(out var last))
            {
                if (await Waiting(new($"{last.Stream}/{last.Position - 1}", ""), next) is { } before) path.Push(before);
                else if (last.Cause is not null && await Waiting(last.Cause, next) is { } cause) path.Push(cause);
                else yield return Told(path.Pop());
            }
        }

        // An event that a later clock stamped, and that must come first all the same.
        async ValueTask<TrailEvent?> Waiting(EventLink link, TrailEvent current)
        {
            if (link.Position <= reached.GetValueOrDefault(link.Stream) || link.Id == current.Id || ahead.Contains(link.Id)) return null;
            if (await ledger.Where(e => e.Id == link.Id && e.Study == folded, cancel) is not [var found]) return null;
            ahead.Add(found.Id);
            return found;
        }

        TrailEvent Told(TrailEvent e)
        {
            reached[e.Stream] = Math.Max(e.Position, reached.GetValueOrDefault(e.Stream));
            return e;
        }
    }
}
