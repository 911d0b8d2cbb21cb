using Lims.Contracts.Trail;
using MassTransit;

namespace Lims.Hosting.Messaging;

/// <summary>Handles other services' events. They come at least once and in any order, so handling them again must change nothing.</summary>
internal interface IHearsEvents
{
    /// <param name="events">Consecutive events of one stream.</param>
    Task Hear(IReadOnlyList<TrailEvent> events, CancellationToken cancel);
}

/// <param name="turns">Only a service that analyses has them.</param>
internal sealed class EventsConsumer(
    IEnumerable<IHearsEvents> handlers, Parcels parcels, ServiceSettings settings, TimeProvider clock, ILogger<EventsConsumer> logger, Turns? turns = null)
    : IConsumer<EventsCommitted>
{
    public async Task Consume(ConsumeContext<EventsCommitted> context)
    {
        var patiently = Outages.WaitOut(logger);
        var events = await patiently.ExecuteAsync(_ => ValueTask.FromResult(parcels.Unpack(context.Message)), context.CancellationToken);
        if (events.FirstOrDefault(e => e.Hash != e.ComputeHash()) is { } damaged)
            throw new InvalidDataException($"Event {damaged.Id} does not match its hash.");

        var study = Streams.Fold(events.Count > 0 ? events[0].About.Study ?? "" : "");
        if (turns?.GivesWay(study, context.SentTime ?? DateTimeOffset.MaxValue) == true)
        {
            var ownQueue = await context.GetSendEndpoint(new($"exchange:{Topology.QueueOf(settings.Service)}"));
            await BrokerDeadline.Keep(deadline => ownQueue.Send(context.Message, deadline), BrokerDeadline.Usual, context.CancellationToken);
            return;
        }

        var started = clock.GetTimestamp();
        foreach (var handler in handlers)
            await patiently.ExecuteAsync(async cancel => await handler.Hear(events, cancel), context.CancellationToken);
        turns?.Took(study, clock.GetElapsedTime(started));
    }
}
