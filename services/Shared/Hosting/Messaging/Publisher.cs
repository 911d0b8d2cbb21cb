using Lims.Contracts.Trail;
using MassTransit;

namespace Lims.Hosting.Messaging;

internal sealed class Publisher(IBus bus, Parcels parcels)
{
    public TimeSpan Patience { get; init; } = BrokerDeadline.Usual;

    /// <summary>Returns once the broker has confirmed all of them.</summary>
    /// <param name="events">Consecutive events of one stream.</param>
    public async Task Publish(IReadOnlyList<TrailEvent> events, CancellationToken cancel)
    {
        var topic = Streams.TopicOf(events[0].Stream);
        foreach (var message in parcels.Pack(events))
            await BrokerDeadline.Keep(deadline => bus.Publish(message, send => send.SetRoutingKey(topic), deadline), Patience, cancel);
    }
}
