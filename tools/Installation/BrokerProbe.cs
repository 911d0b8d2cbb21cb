using System.Text;
using Lims.Contracts;
using Lims.Contracts.Trail;
using Lims.Hosting.Messaging;
using MassTransit;
using RabbitMQ.Client;

namespace Lims.Installation;

/// <summary>After a full disk, RabbitMQ goes on answering while some queue takes no message again. So each queue is sent one that holds no event.</summary>
internal static class BrokerProbe
{
    private static readonly byte[] Nothing =
        Encoding.UTF8.GetBytes(Json.Write(new Envelope([$"{MessageUrn.ForType<EventsCommitted>()}"], new EventsCommitted([]))));

    private static readonly TimeSpan Patience = TimeSpan.FromSeconds(10);

    public static async Task<bool> TakesMessages(string broker, CancellationToken cancel)
    {
        try
        {
            // The client's closing of a blocked connection looks at no token.
            await Send(broker, cancel).WaitAsync(Patience, cancel);
            return true;
        }
        catch (Exception) when (!cancel.IsCancellationRequested)
        {
            return false;
        }
    }

    private static async Task Send(string broker, CancellationToken cancel)
    {
        await using var connection = await Topology.Connect(broker, cancel);
        var confirming = new CreateChannelOptions(publisherConfirmationsEnabled: true, publisherConfirmationTrackingEnabled: true);
        await using var channel = await connection.CreateChannelAsync(confirming, cancel);
        var properties = new BasicProperties { ContentType = "application/vnd.masstransit+json" };
        // A queue that is not there drops it; the services declare theirs when they connect.
        foreach (var service in Topology.Topics.Keys) await channel.BasicPublishAsync("", Topology.QueueOf(service), false, properties, Nothing, cancel);
    }

    private sealed record Envelope(string[] MessageType, EventsCommitted Message);
}
