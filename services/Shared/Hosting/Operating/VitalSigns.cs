using Lims.Hosting.Messaging;
using Lims.V1;
using Marten;

namespace Lims.Hosting.Operating;

internal sealed class VitalSigns(ServiceSettings settings, IDocumentStore store)
{
    public async Task<Vitals> Read(CancellationToken cancel)
    {
        var service = settings.Service;
        await using var session = store.QuerySession();
        var lag = await session.AdvancedSql.QueryAsync<long>($"""
            select count(*) from {service}.mt_events
            where seq_id > (select coalesce(max(last_seq_id), 0) from {service}.mt_event_progression where name ilike 'relay%')
            """, cancel);
        var vitals = new Vitals { Service = service, RelayLag = (int)lag[0] };
        (vitals.Analyses, vitals.MeanSeconds) = Telemetry.Stages;
        if (!Topology.Topics.ContainsKey(service)) return vitals;

        await using var connection = await Topology.Connect(settings.Broker, cancel);
        await using var channel = await connection.CreateChannelAsync(cancellationToken: cancel);
        vitals.Queued = await channel.Declare(Topology.QueueOf(service), cancel);
        vitals.Failed = await channel.Declare(Topology.ErrorQueueOf(service), cancel);
        return vitals;
    }
}
