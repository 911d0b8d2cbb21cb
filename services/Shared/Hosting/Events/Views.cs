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
            var settings = provider.GetRequiredService<ServiceSettings>();
            var store = new StoreOptions
            {
                DatabaseSchemaName = Migration.ViewsOf(settings.Service),
                AutoCreateSchemaObjects = AutoCreate.CreateOrUpdate,
                DisableNpgsqlLogging = true,
            };
            store.Connection(settings.Database);
            store.UseSystemTextJsonForSerialization(new JsonSerializerOptions(Json.Options), EnumStorage.AsString, Casing.CamelCase);
            configure(store);
            return store;
        });
        return services;
    }
}
