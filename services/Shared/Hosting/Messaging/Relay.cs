using JasperFx.Events.Daemon;
using JasperFx.Events.Projections;
using Lims.Contracts.Trail;
using Lims.Hosting.Events;
using Lims.Hosting.Operating;
using Marten;
using Marten.Subscriptions;
using MassTransit;
using Polly;

namespace Lims.Hosting.Messaging;

/// <summary>Publishes committed events. Marten records progress only after the broker has confirmed them, so each is sent at least once.</summary>
internal sealed class Relay : SubscriptionBase
{
    private readonly IBus bus;
    private readonly ServiceSettings settings;
    private readonly ResiliencePipeline untilSent;
    private bool declared;

    public Relay(IBus bus, ServiceSettings settings, ILogger<Relay> logger)
    {
        (this.bus, this.settings, Name) = (bus, settings, "relay");
        untilSent = Outages.WaitOut(logger, _ => true);
    }

    public override async Task<IChangeListener> ProcessEventsAsync(
        EventRange page, ISubscriptionController controller, IDocumentOperations operations, CancellationToken cancellationToken)
    {
        var messages = page.Events.Where(EventLog.IsOfTrail).GroupBy(e => e.StreamKey)
            .Select(
                stream => (new EventsCommitted([.. stream.Select(EventLog.Envelope)]), stream.Last().GetHeader(Telemetry.TraceHeader)?.ToString())).ToList();
        await untilSent.ExecuteAsync(cancel => Send(messages, cancel), cancellationToken);
        return NullChangeListener.Instance;
    }

    private async ValueTask Send(List<(EventsCommitted Message, string? Trace)> messages, CancellationToken cancel)
    {
        if (!declared) await Topology.Declare(settings.Broker, cancel);
        declared = false;
        await Task.WhenAll(messages.Select(async sent =>
        {
            using var span = Telemetry.Source.StartActivity("relay", System.Diagnostics.ActivityKind.Internal, sent.Trace);
            await bus.Publish(sent.Message, send => send.SetRoutingKey(Streams.TopicOf(sent.Message.Events[0].Stream)), cancel);
        }));
        declared = true;
    }
}
