using System.Collections.Concurrent;
using Lims.Contracts.Events;
using Lims.Contracts.Trail;
using Lims.Hosting.Events;
using Lims.Hosting.Messaging;
using Lims.Reporting.Core.Rows;
using Marten;
using Microsoft.Extensions.Hosting;
using Microsoft.Extensions.Logging;

namespace Lims.Reporting.Ledgers;

/// <summary>Keeps the rows whole: a study whose events this build has not all folded is folded anew, at the start and before it is reported.</summary>
internal sealed partial class ReadModels(IViews views, Sql sql, Filling filling, ILogger<ReadModels> logger) : BackgroundService
{
    private const string RebuildLock = "ledger";

    private readonly TaskCompletionSource filled = new(TaskCreationOptions.RunContinuationsAsynchronously);

    private readonly ConcurrentDictionary<string, SemaphoreSlim> waitingForFill = [];

    private string Ledger => sql.Table<LedgerEntry>();

    private string Tallies => sql.Table<Tally>();

    /// <summary>Waits for the filling at the start, so that nobody takes half a list for the whole.</summary>
    public async Task<IQuerySession> Open(CancellationToken cancel)
    {
        // A database that is away is an error now, not a wait.
        if (!filled.Task.IsCompleted) await sql.Run("select", [], cancel);
        await filled.Task.WaitAsync(cancel);
        return views.QuerySession();
    }

    /// <summary>Runs once the study's rows are whole. It waits for a rebuild, and for no other study.</summary>
    public async Task<T> WhileWhole<T>(string study, Func<IQuerySession, Task<T>> read, CancellationToken cancel)
    {
        await using var session = views.QuerySession();
        await using (await Turn.Take(views, [Turn.Sharing(RebuildLock)], cancel))
        {
            if (await IsWhole(study, cancel)) return await read(session);
        }

        // Those who wait for a filling hold no connection, or the filling would find none.
        var queue = waitingForFill.GetOrAdd(study, _ => new(1));
        await queue.WaitAsync(cancel);
        try
        {
            await using var turn = await Turn.Take(views, [Turn.Sharing(RebuildLock), Turn.Locking($"filling of {study}")], cancel);
            if (!await IsWhole(study, cancel)) await filling.Fill(study, cancel);
            return await read(session);
        }
        finally
        {
            queue.Release();
        }
    }

    /// <summary>Keeps every pooling out while the ledger is written anew, and then makes all rows.</summary>
    public async Task<T> Rebuilding<T>(Func<Task<T>> rewriteLedger, CancellationToken cancel)
    {
        await using var turn = await Turn.Take(views, RebuildLock, cancel);
        var outcome = await rewriteLedger();
        foreach (var study in await Studies(CancellationToken.None)) await Logged(study, () => filling.Fill(study, CancellationToken.None));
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

    protected override async Task ExecuteAsync(CancellationToken stoppingToken)
    {
        await Outages.WaitOut(logger, error => error is not OperationCanceledException).ExecuteAsync(FillAll, stoppingToken);
        filled.SetResult();
    }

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
        catch (Exception damaged) when (damaged is not OperationCanceledException && !Outages.IsOutage(damaged))
        {
            LogDamaged(logger, study, damaged.Message);
        }
    }

    [LoggerMessage(LogLevel.Error, "The read models of study {Study} are not whole. {Reason}")]
    private static partial void LogDamaged(ILogger logger, string study, string reason);
}
