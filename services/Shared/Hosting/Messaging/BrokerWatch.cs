using Lims.Hosting.Events;
using RabbitMQ.Client;
using RabbitMQ.Client.Exceptions;

namespace Lims.Hosting.Messaging;

/// <summary>
/// Holds a connection to the broker, and asks at each new one whether the broker still has its data. A service leaves a mark there once
/// the queues have had all its events. Where the mark is gone, so are the messages, and the event store sends everything again.
/// </summary>
internal sealed partial class BrokerWatch(ServiceSettings settings, EventLog log, Publisher publisher, ILogger<BrokerWatch> logger) : BackgroundService
{
    private const int EventsAtOnce = 500;

    private volatile IConnection? held;

    public bool IsConnected => held is { IsOpen: true };

    private string Mark => $"lims.sent.{settings.Service}";

    protected override async Task ExecuteAsync(CancellationToken stoppingToken)
    {
        var patiently = Outages.WaitOut(logger, _ => !stoppingToken.IsCancellationRequested);
        while (!stoppingToken.IsCancellationRequested) await patiently.ExecuteAsync(WatchOneConnection, stoppingToken);
    }

    private async ValueTask WatchOneConnection(CancellationToken cancel)
    {
        await using var connection = await Topology.Connect(settings.Broker, cancel);
        var lost = new TaskCompletionSource(TaskCreationOptions.RunContinuationsAsynchronously);
        connection.ConnectionShutdownAsync += (_, _) => Task.FromResult(lost.TrySetResult());
        held = connection;
        if (!await IsMarked(connection, cancel))
        {
            await Topology.Declare(settings.Broker, cancel);
            await SendEverything(cancel);
            // On the connection that saw it missing, so that a broker wiped again meanwhile gets no mark.
            await using var channel = await connection.CreateChannelAsync(cancellationToken: cancel);
            await channel.ExchangeDeclareAsync(Mark, ExchangeType.Fanout, durable: true, cancellationToken: cancel);
        }
        await lost.Task.WaitAsync(cancel);
    }

    private async Task<bool> IsMarked(IConnection connection, CancellationToken cancel)
    {
        await using var channel = await connection.CreateChannelAsync(cancellationToken: cancel);
        try
        {
            await channel.ExchangeDeclarePassiveAsync(Mark, cancel);
            return true;
        }
        catch (OperationInterruptedException absent) when (absent.ShutdownReason?.ReplyCode == Constants.NotFound)
        {
            return false;
        }
    }

    private async Task SendEverything(CancellationToken cancel)
    {
        var sent = 0L;
        await foreach (var events in log.ReadAll(cancel).Chunk(EventsAtOnce))
        {
            await Task.WhenAll(events.GroupBy(e => e.Stream).Select(stream => publisher.Publish([.. stream], cancel)));
            sent += events.Length;
        }
        if (sent > 0) LogSentAgain(logger, sent);
    }

    [LoggerMessage(LogLevel.Warning, "The broker had no mark of this service's messages, so its {Count} events were sent again.")]
    private static partial void LogSentAgain(ILogger logger, long count);
}
