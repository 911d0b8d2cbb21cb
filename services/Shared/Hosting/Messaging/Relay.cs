using JasperFx.Events.Daemon;
using JasperFx.Events.Projections;
using Lims.Contracts.Trail;
using Lims.Hosting.Events;
using Lims.Hosting.Operating;
using Marten;
using Marten.Subscriptions;
using Polly;

namespace Lims.Hosting.Messaging;

/// <summary>Publishes committed events. Marten records progress only after the broker has confirmed them, so each is sent at least once.</summary>
internal sealed class Relay : SubscriptionBase
{
    private readonly Publisher publisher;
    private readonly ServiceSettings settings;
    private readonly ResiliencePipeline untilSent;
    private bool declared;

    public Relay(Publisher publisher, ServiceSettings settings, ILogger<Relay> logger)
    {
        (this.publisher, this.settings, Name) = (publisher, settings, "relay");
        untilSent = Outages.WaitOut(logger, _ => true);
    }

    public override async Task<IChangeListener> ProcessEventsAsync(
        EventRange page, ISubscriptionController controller, IDocumentOperations operations, CancellationToken cancellationToken)
    {
        var runs = page.Events.Where(EventLog.IsOfTrail).GroupBy(e => e.StreamKey)
            .Select(stream => new Run([.. stream.Select(EventLog.Envelope)], stream.Last().GetHeader(Telemetry.TraceHeader)?.ToString())).ToList();
        await untilSent.ExecuteAsync(cancel => Send(runs, cancel), cancellationToken);
        return NullChangeListener.Instance;
    }

    private async ValueTask Send(List<Run> runs, CancellationToken cancel)
    {
        if (!declared) await Topology.Declare(settings.Broker, cancel);
        declared = false;
        await Task.WhenAll(runs.Select(async run =>
        {
            using var span = Telemetry.Source.StartActivity("relay", System.Diagnostics.ActivityKind.Internal, run.Trace);
            await publisher.Publish(run.Events, cancel);
        }));
        declared = true;
    }

    private sealed record Run(List<TrailEvent> Events, string? Trace);
}
