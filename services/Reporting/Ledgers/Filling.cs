using System.Collections.Concurrent;
using Lims.Contracts;
using Lims.Hosting.Events;
using Lims.Reporting.Core.Rows;
using Microsoft.Extensions.Logging;

namespace Lims.Reporting.Ledgers;

/// <summary>Folds a whole study anew. Rows are overwritten, so lists stay whole meanwhile, and events go on arriving.</summary>
internal sealed partial class Filling(IViews views, Sql sql, StudyRows rows, ILogger<Filling> logger)
{
    private const int PortionsAtOnce = 3;

    private string Tallies => sql.Table<Tally>();

    public async Task Fill(string study, CancellationToken cancel)
    {
        LogFilling(logger, study);
        await Recount(study, cancel);
        var surplus = await rows.Stored(study, cancel);
        var damaged = new ConcurrentQueue<string>();
        var options = new ParallelOptions { MaxDegreeOfParallelism = PortionsAtOnce, CancellationToken = cancel };
        await Parallel.ForEachAsync(await rows.Portions(study, cancel), options, async (portion, _) =>
        {
            if (await TryStore(portion.Lock, portion.Fold, cancel) is { } made)
            {
                lock (surplus) surplus.ExceptWith(made.Select(RowKey.Of));
                return;
            }

            damaged.Enqueue(portion.Name);
            if (portion.Least is { } least) await TryStore(portion.Lock, least, cancel);
        });

        if (damaged.TryPeek(out var first)) throw new RefusedException($"The ledger's events of {first} cannot be read; see `lims audit verify`.");
        foreach (var row in surplus) await rows.Delete(row, cancel);
        // Only now do the tallies count, so a filling that is cut off starts again.
        var signOff = $"update {Tallies} set data = data || jsonb_build_object('fold', $2::text) where study = $1 and data ->> 'fold' = ''";
        await sql.Run(signOff, [study, Tally.ThisFold], cancel);
    }

    private async Task<List<IRow>?> TryStore(string lockName, Func<Folding, Task<List<IRow>>> fold, CancellationToken cancel)
    {
        await using var session = views.LightweightSession();
        await session.BeginTransactionAsync(cancel);
        await session.ExecuteAsync(Turn.Locking(lockName), cancel);
        try
        {
            var made = await fold(new(session, [], cancel));
            session.StoreObjects(made);
            await session.SaveChangesAsync(cancel);
            return made;
        }
        catch (Exception unreadable) when (Folding.IsOfData(unreadable))
        {
            return null;
        }
    }

    private async Task Recount(string study, CancellationToken cancel)
    {
        await using var alone = await Turn.Take(views, LedgerWriter.TallyLock(study), cancel);
        await sql.Run($"delete from {Tallies} where study = $1", [study], cancel);
        await sql.Run(
            $"""
            insert into {Tallies} (id, study, data)
            select $1 || ' ' || second, $1, jsonb_build_object('second', second, 'fold', '', 'events', count(*))
            from (select left(happened, {Tally.SecondLength}) as second from {sql.Table<LedgerEntry>()} where study = $1) seconds group by second
            """,
            [study], cancel);
    }

    [LoggerMessage(LogLevel.Information, "Filling the read models of study {Study}.")]
    private static partial void LogFilling(ILogger logger, string study);
}
