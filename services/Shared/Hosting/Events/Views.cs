using System.Text.Json;
using JasperFx;
using Lims.Contracts;
using Marten;
using Weasel.Core;

namespace Lims.Hosting.Events;

/// <summary>A service's documents outside the trail, such as read models, in a schema that the service may change.</summary>
public interface IViews : IDocumentStore;

internal static class Views
{
    public static IServiceCollection AddViews(this IServiceCollection services, Action<StoreOptions> configure)
    {
        services.AddMartenStore<IViews>(provider =>
        {
            var (settings, store) = (provider.GetRequiredService<ServiceSettings>(), new StoreOptions());
            Configure(store, settings.Service, settings.Database);
            configure(store);
            return store;
        });
        return services;
    }

    public static void Configure(StoreOptions store, string service, string database)
    {
        store.DatabaseSchemaName = Migration.ViewsOf(service);
        store.AutoCreateSchemaObjects = AutoCreate.CreateOrUpdate;
        store.DisableNpgsqlLogging = true;
        store.Connection(database);
        store.UseSystemTextJsonForSerialization(new JsonSerializerOptions(Json.Options), EnumStorage.AsString, Casing.CamelCase);
    }
}
