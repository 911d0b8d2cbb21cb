using System.Collections.Concurrent;
using System.Data.Common;
using Lims.Contracts;
using Lims.Contracts.Events;
using Lims.Contracts.Trail;
using Lims.Hosting.Events;
using Lims.Hosting.Messaging;
using Lims.Reporting.Core.Rows;
using Marten;
using Marten.Exceptions;
using Microsoft.Extensions.Hosting;
using Microsoft.Extensions.Logging;

namespace Lims.Reporting.Ledgers;

/// <summary>Keeps the rows whole: a study whose events this build has not all folded is folded anew, at the start and before it is pooled.</summary>
internal sealed partial class ReadModels(IViews views, Sql sql, ILogger<ReadModels> logger) : BackgroundService
{
    private const string RebuildLock = "ledger";

    private readonly TaskCompletionSource filled = new(TaskCreationOptions.RunContinuationsAsynchronously);

    private string Ledger => sql.Table<LedgerEntry>();

    private string Tallies => sql.Table<Tally>();

    /// <summary>Whether a fault lies in what was read, and not in a server.</summary>
    public static bool IsOfData(Exception error) =>
        error is not (OperationCanceledException or OutOfMemoryException or DbException or MartenException) && !Outages.IsOutage(error);

    /// <summary>Waits for the filling at the start, so that nobody takes half a list for the whole.</summary>
    public async Task<IQuerySession> Open(CancellationToken cancel)
    {
        // A database that is away is an error now, not a wait.
        if (!filled.Task.IsCompleted) await sql.Run("select", [], cancel);
        await filled.Task.WaitAsync(cancel);
        return views.QuerySession();
    }

    /// <summary>Runs while the study's rows are whole. It waits for a rebuild, and for no other study.</summary>
    public async Task<T> WhileWhole<T>(string study, Func<IQuerySession, Task<T>> read, CancellationToken cancel)
    {
        await using var turn = await Turn.Take(views, [Turn.Sharing(RebuildLock), Turn.Locking(FillLock(study))], cancel);
        if (!await IsWhole(study, cancel)) await Fill(study, cancel);
        await using var session = views.QuerySession();
        return await read(session);
    }

    /// <summary>Keeps every pooling out while the ledger is written anew, and then makes all rows.</summary>
    public async Task<T> Rebuilding<T>(Func<Task<T>> rewriteLedger, CancellationToken cancel)
    {
        await using var turn = await Turn.Take(views, RebuildLock, cancel);
        var outcome = await rewriteLedger();
        foreach (var study in await Studies(CancellationToken.None)) await Logged(study, () => Fill(study, CancellationToken.None));
        return outcome;
    }

    public async Task<bool> IsWhole(string study, CancellationToken cancel)
    {
        await MakeTables(cancel);
        return await sql.Value<bool>(
            $"""
            select (select count(*) from {Ledger} where study = $1)
                    = (select coalesce(sum((data ->> 'events')::int), 0) from {Tallies} where study = $1 and data ->> 'fold' = $2)
                and (select count(*) from {Ledger} where study = $1 and type = $3) = (select count(*) from {sql.Table<AnalysisRow>()} where study = $1)
            """,
            [study, Tally.ThisFold, EventTypes.Of<AnalysisRequested>()], cancel);
    }

    /// <summary>Those who are registered in the ledger, or have a recording there.</summary>
    public ValueTask<List<About>> SubjectsOf(string study, CancellationToken cancel)
    {
        string[] openings = [EventTypes.Of<SubjectRegistered>(), EventTypes.Of<RecordingSealed>()];
        var subjects = sql.Column<string>(
            $"select distinct subject from {Ledger} where study = $1 and type = any($2) and subject > ''", [study, openings], cancel);
        return subjects.Select(subject => new About(study, subject)).ToListAsync(cancel);
    }

    public ValueTask<List<string>> PoolingStreams(string study, CancellationToken cancel)
    {
        string[] types = [EventTypes.Of<StudyAnalysisRequested>(), EventTypes.Of<LargeStudyAnalysisRequested>(), EventTypes.Of<StudyAnalyzed>()];
        return sql.Column<string>($"select stream from {Ledger} where study = $1 and type = any($2)", [study, types], cancel).ToListAsync(cancel);
    }

    protected override async Task ExecuteAsync(CancellationToken stoppingToken)
    {
        await Outages.WaitOut(logger, error => error is not OperationCanceledException).ExecuteAsync(FillAll, stoppingToken);
        filled.SetResult();
    }

    private static string FillLock(string study) => $"filling of {study}";

    private async ValueTask FillAll(CancellationToken cancel)
    {
        await MakeTables(cancel);
        foreach (var study in await Studies(cancel)) await Logged(study, () => WhileWhole(study, _ => Task.FromResult(true), cancel));
    }

    private async Task MakeTables(CancellationToken cancel)
    {
        foreach (var type in views.Options.AllKnownDocumentTypes()) await views.Storage.Database.EnsureStorageExistsAsync(type.DocumentType, cancel);
    }

    private ValueTask<List<string>> Studies(CancellationToken cancel) =>
        sql.Column<string>($"select distinct study from {Ledger} where study is not null", [], cancel).ToListAsync(cancel);

    // One damaged study must not keep the others' lists away.
    private async Task Logged(string study, Func<Task> fill)
    {
        try
        {
            await fill();
        }
        catch (RefusedException damaged)
        {
            LogDamaged(logger, study, damaged.Message);
        }
    }

    private async Task Fill(string study, CancellationToken cancel)
    {
        LogFilling(logger, study);
        await StartAfresh(study, cancel);
        var damaged = new ConcurrentQueue<string>();
        await Keep(new(study), Streams.Study(study), folding => folding.OfStudy(study));
        var options = new ParallelOptions { MaxDegreeOfParallelism = 3, CancellationToken = cancel };
        await Parallel.ForEachAsync(
            await SubjectsOf(study, cancel), options, async (subject, _) => await Keep(subject, "", folding => folding.OfPerson(subject)));
        foreach (var stream in await PoolingStreams(study, cancel)) await Keep(new(study), stream, folding => folding.OfPooling(stream));

        if (damaged.TryPeek(out var first)) throw new RefusedException($"The ledger's events of {first} cannot be read; see `lims audit verify`.");
        // Only now do the tallies count, so a filling that is cut off starts again.
        await sql.Run(
            $"update {Tallies} set data = data || jsonb_build_object('fold', $2::text) where study = $1 and data ->> 'fold' = ''", [study, Tally.ThisFold],
                cancel);

        async Task Keep(About about, string stream, Func<Folding, Task<List<IRow>>> fold)
        {
            await using var session = views.LightweightSession();
            await session.BeginTransactionAsync(cancel);
            await session.ExecuteAsync(Turn.Locking(Folding.LockOf(about, stream)), cancel);
            try
            {
                session.StoreObjects(await fold(new(session, [], cancel)));
            }
            catch (Exception unreadable) when (IsOfData(unreadable))
            {
                damaged.Enqueue(about.Subject is { } subject ? $"subject {subject}" : stream);
            }

            await session.SaveChangesAsync(cancel);
        }
    }

    private async Task StartAfresh(string study, CancellationToken cancel)
    {
        await using var alone = await Turn.Take(views, LedgerWriter.TallyLock(study), cancel);
        var tables = views.Options.AllKnownDocumentTypes().Where(type => type.DocumentType != typeof(LedgerEntry)).Select(type => type.TableName);
        // The tallies go first: without them, the rows are known not to be whole.
        foreach (var table in tables.OrderBy(table => table.QualifiedName != Tallies)) await sql.Run($"delete from {table} where study = $1", [study], cancel);
        await sql.Run(
            $"""
            insert into {Tallies} (id, study, data)
            select $1 || ' ' || second, $1, jsonb_build_object('second', second, 'fold', '', 'events', count(*))
            from (select left(happened, {Tally.SecondLength}) as second from {Ledger} where study = $1) seconds group by second
            """,
            [study], cancel);
    }

    [LoggerMessage(LogLevel.Information, "Filling the read models of study {Study}.")]
    private static partial void LogFilling(ILogger logger, string study);

    [LoggerMessage(LogLevel.Error, "The read models of study {Study} are not whole. {Reason}")]
    private static partial void LogDamaged(ILogger logger, string study, string reason);
}
