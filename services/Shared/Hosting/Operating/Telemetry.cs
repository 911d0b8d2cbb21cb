using System.Diagnostics;
using System.Diagnostics.Metrics;
using Lims.V1;
using Microsoft.Extensions.Caching.Memory;
using Microsoft.Extensions.Configuration;
using OpenTelemetry;
using OpenTelemetry.Metrics;
using OpenTelemetry.Resources;
using OpenTelemetry.Trace;

namespace Lims.Hosting.Operating;

/// <summary>Traces and metrics. They leave the process only where <c>OTEL_EXPORTER_OTLP_ENDPOINT</c> names a collector.</summary>
internal static class Telemetry
{
    /// <summary>The header under which a stored event keeps its trace, which the relay takes up again.</summary>
    public const string TraceHeader = "traceparent";

    private const string Name = "Lims";

    private static readonly Meter Meter = new(Name);
    private static readonly Histogram<double> StageSeconds = Meter.CreateHistogram<double>(
        "lims.stage.duration", "s", advice: new() { HistogramBucketBoundaries = [0.05, 0.1, 0.25, 0.5, 1, 2.5, 5, 10, 30, 120] });
    private static long stages;
    private static long stageTicks;

    public static ActivitySource Source { get; } = new(Name);

    public static Counter<long> FailedAnalyses { get; } = Meter.CreateCounter<long>("lims.analyses.failed");

    public static (int Count, double MeanSeconds) Stages => ((int)stages, TimeSpan.FromTicks(stageTicks / Math.Max(1, stages)).TotalSeconds);

    public static void StageTook(TimeSpan time)
    {
        StageSeconds.Record(time.TotalSeconds);
        Interlocked.Add(ref stageTicks, time.Ticks);
        Interlocked.Increment(ref stages);
    }

    public static void AddTelemetry(this IServiceCollection services, IConfiguration configuration, string service)
    {
        if (string.IsNullOrEmpty(configuration["OTEL_EXPORTER_OTLP_ENDPOINT"])) return;
        services.AddOpenTelemetry().ConfigureResource(resource => resource.AddService($"lims-{service}"))
            .WithTracing(tracing => tracing.AddSource(Name, "MassTransit")
                .AddAspNetCoreInstrumentation(web => web.Filter = call => !call.Request.Path.StartsWithSegments("/health")))
            .WithMetrics(metrics => metrics.AddMeter(Name).AddInstrumentation(provider => Observe(provider.GetRequiredService<VitalSigns>())))
            .UseOtlpExporter();
    }

    private static VitalSigns Observe(VitalSigns signs)
    {
        // The gauges of one round share one reading. Where its server is away it throws, and they have no value for that round.
        var cache = new MemoryCache(new MemoryCacheOptions());
        Vitals Read() => cache.GetOrCreate(signs, entry => signs.Read(default), new() { AbsoluteExpirationRelativeToNow = TimeSpan.FromSeconds(1) })!
            .GetAwaiter().GetResult();
        Meter.CreateObservableGauge("lims.queue.depth", () => Read().Queued);
        Meter.CreateObservableGauge("lims.queue.failed", () => Read().Failed);
        Meter.CreateObservableGauge("lims.relay.lag", () => Read().RelayLag);
        Meter.CreateObservableGauge("lims.waiting.oldest", () => Read().OldestWaitingSeconds, "s");
        return signs;
    }
}
