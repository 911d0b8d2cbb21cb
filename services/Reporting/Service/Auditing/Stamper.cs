using System.Collections.Concurrent;
using Lims.Contracts;
using Lims.Contracts.Events;
using Lims.Contracts.Trail;
using Lims.Hosting.Events;
using Lims.Reporting.Core.Audit;
using Lims.Reporting.Ledgers;

namespace Lims.Reporting.Service.Auditing;

/// <summary>Has plans, approvals and checkpoints stamped. Nothing waits for it, and what an outage or a restart left is stamped later.</summary>
internal sealed partial class Stamper(
    TimeAuthority authority, Ledger ledger, LedgerWriter writer, Sql sql, EventLog log, TimeProvider clock, ILogger<Stamper> logger) : BackgroundService
{
    private static readonly TimeSpan LookAgain = TimeSpan.FromMilliseconds(250), AfterFailure = TimeSpan.FromSeconds(5);

    /// <summary>A checkpoint's entries share a key, since the latest vouches for all.</summary>
    private readonly ConcurrentDictionary<string, TrailEvent> due = [];
    private readonly Dictionary<string, DateTimeOffset> notBefore = [];

    public void Notice(TrailEvent e)
    {
        if (authority.Address is null || !(e.Is<StudyCheckpointed>() || Stamps.IsWanted(e))) return;
        due.AddOrUpdate(e.Is<StudyCheckpointed>() ? e.Stream : e.Id, e, (_, known) => known.Position > e.Position ? known : e);
    }

    protected override async Task ExecuteAsync(CancellationToken stoppingToken)
    {
        for (var hasSearched = false; authority.Address is not null; await Task.Delay(LookAgain, clock, stoppingToken))
        {
            try
            {
                if (!hasSearched) await NoticeEarlier(stoppingToken);
                hasSearched = true;
                await StampDue(stoppingToken);
            }
            catch (Exception failure) when (!stoppingToken.IsCancellationRequested)
            {
                LogUnstamped(logger, due.Count, failure.Message);
                await Task.Delay(AfterFailure, clock, stoppingToken);
            }
        }
    }

    private async Task NoticeEarlier(CancellationToken cancel)
    {
        var table = sql.Table<LedgerEntry>();
        var query = $"""
            select data -> 'event' from {table} where type = any($1)
            union all
            (select distinct on (stream) data -> 'event' from {table} where type = $2 order by stream, length(id) desc, id desc)
            """;
        string[] types = [EventTypes.Of<StudyPlanned>(), EventTypes.Of<AnalysisSigned>(), EventTypes.Of<ResultsSigned>()];
        await foreach (var e in sql.Documents<TrailEvent>(query, [types, EventTypes.Of<StudyCheckpointed>()], cancel))
        {
            if (Verification.MatchesItsHash(e)) Notice(e);
        }
    }

    private async Task StampDue(CancellationToken cancel)
    {
        foreach (var (key, e) in due.ToArray().Where(one => notBefore.GetValueOrDefault(one.Key) <= clock.GetUtcNow()))
        {
            var stream = Streams.Stamp(e.Id);
            if (await ledger.Holds([$"{stream}/1"], cancel) is [])
            {
                var (stamp, origin) = (await authority.Stamp(e.Link, cancel), new Origin(Services.ActorOf(Services.Reporting), e.About));
                await writer.Add(await log.Append(stream, origin, history => history.Count > 0 ? [] : [stamp], cancel), cancel);
                if (e.Is<StudyCheckpointed>()) notBefore[key] = clock.GetUtcNow() + authority.Interval;
            }
            due.TryRemove(new(key, e));
        }
    }

    [LoggerMessage(LogLevel.Warning, "{Count} events wait for their time stamps: {Cause}")]
    private static partial void LogUnstamped(ILogger logger, int count, string cause);
}
