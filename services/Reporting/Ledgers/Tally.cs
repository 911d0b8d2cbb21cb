using Lims.Contracts;
using Lims.Contracts.Trail;
using Lims.Reporting.Core.Rows;
using Marten;

namespace Lims.Reporting.Ledgers;

/// <summary>
/// How many of a study's events of one second were folded into its rows, and by which build. The tallies find an event by its number,
/// and show when the ledger holds events that this build has not folded: those of an earlier release, or of a restored backup.
/// </summary>
internal sealed record Tally(string Id, string Study, string Second, string Fold, int Events)
{
    public const int SecondLength = 19;

    /// <summary>Changes with any change to the code that makes rows.</summary>
    public static string ThisFold { get; } =
        Hashes.IdFrom([.. new[] { typeof(TrailEvent), typeof(IRow), typeof(Tally) }.Select(type => $"{type.Module.ModuleVersionId}")]);

    public static void Count(IDocumentSession session, string study, IEnumerable<TrailEvent> events)
    {
        // In order, so that two writers cannot wait for each other.
        foreach (var (second, count) in events.CountBy(e => e.Time[..SecondLength]).OrderBy(one => one.Key, StringComparer.Ordinal))
        {
            var tally = new Tally($"{study} {second} {ThisFold}", study, second, ThisFold, count);
            session.QueueSqlCommand(
                $"""
                insert into {session.DocumentStore.Options.Schema.For<Tally>()} as t (id, study, data) values (?, ?, ?::jsonb)
                on conflict (id) do update set data = t.data || jsonb_build_object('events', (t.data ->> 'events')::int + ?)
                """,
                tally.Id, study, Json.Write(tally), count);
        }
    }
}
