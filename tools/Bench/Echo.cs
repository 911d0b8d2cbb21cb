using Lims.Hosting.Messaging;
using RabbitMQ.Client;
using RabbitMQ.Client.Exceptions;

namespace Lims.Bench;

/// <summary>Overhears the services' messages, and publishes a third of them again, late.</summary>
internal sealed class Echo : IAsyncDisposable
{
    private const string Queue = "lims.echo";

    private readonly CancellationTokenSource stop = new();
    private readonly string broker;
    private readonly Task running;

    private Echo(string broker, int seed)
    {
        this.broker = broker;
        running = Repeat(new(seed));
    }

    public int Repeated { get; private set; }

    public static async Task<Echo> Start(string broker, int seed, CancellationToken cancel)
    {
        await Topology.Declare(broker, cancel);
        await using var connection = await Topology.Connect(broker, cancel);
        await using var channel = await connection.CreateChannelAsync(cancellationToken: cancel);
        await Listen(channel, cancel);
        return new(broker, seed);
    }

    public async ValueTask DisposeAsync()
    {
        await stop.CancelAsync();
        await running;
        stop.Dispose();
        await using var connection = await Topology.Connect(broker, default);
        await using var channel = await connection.CreateChannelAsync();
        await channel.QueueDeleteAsync(Queue);
    }

    private static async Task Listen(IChannel channel, CancellationToken cancel)
    {
        await channel.Declare(Queue, cancel);
        await channel.QueueBindAsync(Queue, Topology.Exchange, "#", cancellationToken: cancel);
    }

    private async Task Repeat(Random random)
    {
        while (!stop.IsCancellationRequested)
        {
            await Task.Delay(1000);
            try
            {
                await using var connection = await Topology.Connect(broker, stop.Token);
                await using var channel = await connection.CreateChannelAsync();
                // The broker may have been wiped.
                await Listen(channel, stop.Token);
                while (await channel.BasicGetAsync(Queue, autoAck: true, stop.Token) is { } message)
                {
                    if (message.BasicProperties.AppId == Queue || random.Next(3) != 0) continue;
                    await channel.BasicPublishAsync(
                        Topology.Exchange, message.RoutingKey, false, new BasicProperties(message.BasicProperties) { AppId = Queue }, message.Body);
                    Repeated++;
                }
            }
            catch (Exception away) when (away is IOException or RabbitMQClientException or OperationCanceledException)
            {
                continue;
            }
        }
    }
}
