using Lims.Hosting.Messaging;
using Lims.V1;
using Marten;

namespace Lims.Hosting.Operating;

internal sealed record WaitingWork(string What, DateTimeOffset Since);

/// <summary>Knows of work that has begun and not ended.</summary>
internal interface IKnowsWaitingWork
{
    Task<WaitingWork?> Oldest(CancellationToken cancel);
}

internal sealed class VitalSigns(ServiceSettings settings, IDocumentStore store, TimeProvider clock, IKnowsWaitingWork? work = null)
{
    public async Task<Vitals> Read(CancellationToken cancel)
    {
        var service = settings.Service;
        await using var session = store.QuerySession();
        var unsent = $"""
            from {service}.mt_events
            where seq_id > (select coalesce(max(last_seq_id), 0) from {service}.mt_event_progression where name ilike 'relay%')
            """;
        var lag = await session.AdvancedSql.QueryAsync<long>($"select count(*) {unsent}", cancel);
        var firstUnsent = await session.AdvancedSql.QueryAsync<DateTimeOffset>($"select timestamp {unsent} order by seq_id limit 1", cancel);
        var vitals = new Vitals { Service = service, RelayLag = (int)lag[0] };
        WaitingWork?[] waiting =
        [
            .. firstUnsent.Select(since => new WaitingWork($"an event that {service} has not yet sent to the broker", since)),
            work is null ? null : await work.Oldest(cancel),
        ];
        if (waiting.OfType<WaitingWork>().MinBy(one => one.Since) is { } oldest)
            (vitals.OldestWaiting, vitals.OldestWaitingSeconds) = (oldest.What, Math.Max(0, (clock.GetUtcNow() - oldest.Since).TotalSeconds));
        (vitals.Analyses, vitals.MeanSeconds) = Telemetry.Stages;
        if (!Topology.Topics.ContainsKey(service)) return vitals;

        await using var connection = await Topology.Connect(settings.Broker, cancel);
        await using var channel = await connection.CreateChannelAsync(cancellationToken: cancel);
        vitals.Queued = await channel.Declare(Topology.QueueOf(service), cancel);
        vitals.Failed = await channel.Declare(Topology.ErrorQueueOf(service), cancel);
        return vitals;
    }
}
