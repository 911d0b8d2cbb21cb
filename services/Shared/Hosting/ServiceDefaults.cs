using System.Net;
using Lims.Hosting.Access;
using Lims.Hosting.Blobs;
using Lims.Hosting.Events;
using Lims.Hosting.Messaging;
using Lims.Hosting.Operating;
using Lims.Hosting.Rpc;
using Microsoft.AspNetCore.Hosting;
using Microsoft.AspNetCore.Server.Kestrel.Core;

namespace Lims.Hosting;

/// <summary>What every service has: its event store and relay, its queue, blobs, gRPC and health checks.</summary>
internal static class ServiceDefaults
{
    public static WebApplicationBuilder CreateBuilder(string service, string[] args)
    {
        Settings.ExitWhenRefused();
        var builder = WebApplication.CreateSlimBuilder(new WebApplicationOptions
        {
            // Watching for changed settings files would cost an inotify instance in each service.
            Args = [.. args, "--hostBuilder:reloadConfigOnChange=false"],
            ContentRootPath = AppContext.BaseDirectory,
        });
        var settings = ServiceSettings.Read(builder.Configuration, service);
        builder.Logging.SetMinimumLevel(LogLevel.Warning).AddFilter("Lims", LogLevel.Information)
            .AddFilter("Microsoft.AspNetCore.DataProtection", LogLevel.Error).AddFilter("Microsoft.Extensions.Diagnostics.HealthChecks", LogLevel.None)
            .ClearProviders().AddJsonConsole(log => (log.TimestampFormat, log.IncludeScopes) = ("O", true));

        // Without TLS a port cannot negotiate its HTTP version, so gRPC has one of its own.
        builder.WebHost.ConfigureKestrel(kestrel =>
        {
            kestrel.Listen(IPAddress.Parse(settings.Listen), settings.GrpcPort, port => port.Protocols = HttpProtocols.Http2);
            kestrel.Listen(IPAddress.Parse(settings.Listen), settings.HttpPort, port => port.Protocols = HttpProtocols.Http1);
        });

        builder.Services.AddSingleton(settings).AddSingleton(TimeProvider.System).AddSingleton(BlobStore.From(settings)).AddSingleton<Peers>();
        builder.Services.AddEventStore(settings).AddMessaging(settings).AddAccess(settings.Auth).AddReadiness();
        builder.Services.AddRateLimits(settings.RequestsPerSecond).AddHostedService<ScratchSweeper>();
        builder.Services.AddSingleton<BrokerWatch>().AddHostedService(provider => provider.GetRequiredService<BrokerWatch>());
        builder.Services.AddSingleton<VitalSigns>().AddTelemetry(builder.Configuration, service);
        builder.Services.AddGrpc(grpc =>
        {
            grpc.Interceptors.Add<RefusalInterceptor>();
            grpc.Interceptors.Add<StudyGate>();
        });
        builder.Services.AddGrpcReflection();
        return builder;
    }

    /// <param name="beforeAccess">Adds middleware that also sees the requests that are turned away.</param>
    public static WebApplication BuildService(this WebApplicationBuilder builder, Action<WebApplication>? beforeAccess = null)
    {
        var app = builder.Build();
        beforeAccess?.Invoke(app);
        app.UseAuthentication().UseAuthorization().UseRateLimiter();
        app.MapGrpcService<EventStoreEndpoint>();
        app.MapGrpcService<OperationsEndpoint>();
        app.MapGrpcReflectionService();
        app.MapHealth();
        return app;
    }
}
