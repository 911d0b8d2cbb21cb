using System.Text.Json;
using JasperFx;
using JasperFx.Events;
using JasperFx.Events.Daemon;
using Lims.Contracts;
using Lims.Contracts.Trail;
using Lims.Hosting.Messaging;
using Marten;
using Weasel.Core;

namespace Lims.Hosting.Events;

internal static class EventStoreSetup
{
    /// <summary>Each service has a schema of its own name. Marten sees one event type, the envelope, which names the payload's type itself.</summary>
    public static void Configure(StoreOptions store, string service, string database)
    {
        store.Connection(database);
        store.DatabaseSchemaName = store.Events.DatabaseSchemaName = service;
        store.AutoCreateSchemaObjects = AutoCreate.None;
        store.DisableNpgsqlLogging = true;
        store.UseSystemTextJsonForSerialization(new JsonSerializerOptions(Json.Options), EnumStorage.AsString, Casing.CamelCase);
        store.Events.StreamIdentity = StreamIdentity.AsString;
        store.Events.MapEventType<TrailEvent>("trail-event");
        store.Events.MetadataConfig.HeadersEnabled = true;
        store.Events.UseListenNotifyForEventAppends = true;
    }

    public static IServiceCollection AddEventStore(this IServiceCollection services, ServiceSettings settings)
    {
        services.AddSingleton<EventLog>()
            .AddMarten(store =>
            {
                Configure(store, settings.Service, settings.Database);
                // The relay must stop at an event that it cannot send, never pass over it.
                store.Projections.Errors.SkipApplyErrors = store.Projections.Errors.SkipSerializationErrors =
                    store.Projections.Errors.SkipUnknownEvents = false;
                store.Projections.DaemonLockId = Convert.ToInt32(Hashes.IdFrom(settings.Service)[..7], 16);
                store.Projections.FastPollingTime = TimeSpan.FromMilliseconds(25);
                // This poll is most of the idle cost. It is also how long an event waits whose notification Marten drops, as it does during a poll.
                store.Projections.SlowPollingTime = TimeSpan.FromSeconds(1);
                store.Projections.LeadershipPollingTime = 2000;
            })
            .AddSubscriptionWithServices<Relay>(ServiceLifetime.Singleton)
            .AddAsyncDaemon(DaemonMode.HotCold);
        return services.AddHostedService<RelayRestarter>();
    }
}
