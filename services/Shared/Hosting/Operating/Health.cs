using Lims.Hosting.Blobs;
using Lims.Hosting.Events;
using Lims.Hosting.Messaging;
using MassTransit;
using Microsoft.AspNetCore.Diagnostics.HealthChecks;
using Microsoft.Extensions.Diagnostics.HealthChecks;

namespace Lims.Hosting.Operating;

/// <summary>Live means that the process answers. Ready means that it also reaches its database, its queue and its blobs.</summary>
internal static class Health
{
    public static void AddReadiness(this IServiceCollection services)
    {
        services.AddSingleton<Preparations>().AddHostedService(provider => provider.GetRequiredService<Preparations>());
        services.AddGrpcHealthChecks().AddCheck<StoresCheck>("stores", timeout: TimeSpan.FromSeconds(8));
        // Checks run when asked for; the publisher would only add idle load.
        services.Configure<HealthCheckPublisherOptions>(publisher => publisher.Period = publisher.Delay = TimeSpan.FromSeconds(30));
    }

    public static void MapHealth(this WebApplication app)
    {
        app.MapGrpcHealthChecksService().AllowAnonymous();
        app.MapHealthChecks("/health/live", new HealthCheckOptions { Predicate = _ => false }).AllowAnonymous();
        app.MapHealthChecks("/health/ready").AllowAnonymous();
    }

    /// <summary>MassTransit calls a lost broker "degraded", which would answer 200.</summary>
    public static void TellTheTruth(IHealthCheckOptionsConfigurator check) => check.MinimalFailureStatus = HealthStatus.Unhealthy;

    private sealed class StoresCheck(EventLog log, BlobStore blobs, BrokerWatch broker, Preparations preparations, IViews? views = null) : IHealthCheck
    {
        public async Task<HealthCheckResult> CheckHealthAsync(HealthCheckContext context, CancellationToken cancellationToken = default)
        {
            await log.Read("health", cancellationToken);
            await Task.Run(() => blobs.ReadNote("health"), cancellationToken).WaitAsync(cancellationToken);
            // The views' tables are made by the first check that reaches the database, which may be away at the start; Marten remembers that.
            foreach (var type in views?.Options.AllKnownDocumentTypes() ?? [])
                await views!.Storage.Database.EnsureStorageExistsAsync(type.DocumentType, cancellationToken);
            if (!preparations.AreDone) return HealthCheckResult.Unhealthy("The service is still preparing.");
            // MassTransit's own check sees only queues, and RigControl has none.
            return broker.IsConnected ? HealthCheckResult.Healthy() : HealthCheckResult.Unhealthy("The broker is away.");
        }
    }
}
