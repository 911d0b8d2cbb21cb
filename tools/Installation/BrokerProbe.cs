using Lims.Hosting.Messaging;
using RabbitMQ.Client;

namespace Lims.Installation;

/// <summary>A RabbitMQ whose log met a full disk goes on answering, and takes no message again. Only a message shows that.</summary>
internal static class BrokerProbe
{
    private const string Queue = "lims.probe";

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
        await channel.Declare(Queue, cancel);
        await channel.BasicPublishAsync("", Queue, mandatory: true, ReadOnlyMemory<byte>.Empty, cancel);
        await channel.QueuePurgeAsync(Queue, cancel);
    }
}
