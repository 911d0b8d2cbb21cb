using Lims.Contracts;
using RabbitMQ.Client;

namespace Lims.Hosting.Messaging;

/// <summary>Who hears what. One topic exchange routes each stream's events, by <c>owner.kind</c>, to a quorum queue for each service.</summary>
public static class Topology
{
    public const string Exchange = "lims.events";

    public static IReadOnlyDictionary<string, string[]> Topics { get; } = new Dictionary<string, string[]>
    {
        [Services.Acquisition] = [$"{Services.Acquisition}.subject", $"{Services.Acquisition}.recording"],
        [Services.Preprocessing] = [$"{Services.Acquisition}.recording"],
        [Services.RecurrenceAnalysis] = [$"{Services.Preprocessing}.analysis"],
        [Services.Statistics] = [$"{Services.RecurrenceAnalysis}.analysis", $"{Services.Reporting}.study-analysis"],
        [Services.Cointegration] = [$"{Services.Preprocessing}.analysis"],
        [Services.Reporting] = ["#"],
    };

    public static string QueueOf(string service) => $"lims.{service}";

    public static Task<IConnection> Connect(string broker, CancellationToken cancel) =>
        new ConnectionFactory { Uri = new Uri(broker), AutomaticRecoveryEnabled = false }.CreateConnectionAsync(cancel);

    /// <summary>Every sender declares every queue, since the broker drops a message for a service that has never started.</summary>
    public static async Task Declare(string broker, CancellationToken cancel)
    {
        await using var connection = await Connect(broker, cancel);
        await using var channel = await connection.CreateChannelAsync(cancellationToken: cancel);
        await channel.ExchangeDeclareAsync(Exchange, ExchangeType.Topic, durable: true, cancellationToken: cancel);
        foreach (var (service, topics) in Topics)
        {
            var quorum = new Dictionary<string, object?> { ["x-queue-type"] = "quorum" };
            await channel.QueueDeclareAsync(QueueOf(service), durable: true, exclusive: false, autoDelete: false, quorum, cancellationToken: cancel);
            foreach (var topic in topics) await channel.QueueBindAsync(QueueOf(service), Exchange, topic, cancellationToken: cancel);
        }
    }
}
