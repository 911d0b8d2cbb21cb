using System.Net.Security;
using Lims.Contracts;
using RabbitMQ.Client;

namespace Lims.Hosting.Messaging;

/// <summary>Who hears what. One topic exchange routes each stream's events, by <c>owner.kind</c>, to a quorum queue for each service.</summary>
internal static class Topology
{
    public const string Exchange = "lims.events";

    public static IReadOnlyDictionary<string, string[]> Topics { get; } = new Dictionary<string, string[]>
    {
        [Services.Acquisition] = [$"{Services.Acquisition}.study", $"{Services.Acquisition}.subject", $"{Services.Acquisition}.recording"],
        [Services.Preprocessing] = [$"{Services.Acquisition}.recording"],
        [Services.RecurrenceAnalysis] = [$"{Services.Preprocessing}.analysis"],
        [Services.Statistics] = [$"{Services.RecurrenceAnalysis}.analysis", $"{Services.Reporting}.study-analysis"],
        [Services.Cointegration] = [$"{Services.Preprocessing}.analysis"],
        [Services.Reporting] = ["#"],
    };

    /// <summary>Left to itself, RabbitMQ 4 drops a message after its twentieth delivery.</summary>
    internal static Dictionary<string, object?> QueueArguments => new() { ["x-queue-type"] = "quorum", ["x-delivery-limit"] = int.MaxValue };

    public static string QueueOf(string service) => $"lims.{service}";

    public static string ErrorQueueOf(string service) => $"{QueueOf(service)}_error";

    /// <summary>Declares a queue, and returns how many messages wait in it.</summary>
    public static async Task<int> Declare(this IChannel channel, string queue, CancellationToken cancel) =>
        (int)(await channel.QueueDeclareAsync(
            queue, durable: true, exclusive: false, autoDelete: false, QueueArguments, cancellationToken: cancel)).MessageCount;

    public static Task<IConnection> Connect(string broker, CancellationToken cancel)
    {
        var factory = new ConnectionFactory { Uri = new Uri(broker), AutomaticRecoveryEnabled = false, RequestedHeartbeat = TimeSpan.FromSeconds(20) };
        // Left to itself, the client takes a certificate that was made for another host.
        factory.Ssl.AcceptablePolicyErrors = SslPolicyErrors.None;
        return factory.CreateConnectionAsync(cancel);
    }

    /// <summary>Every sender declares every queue, since the broker drops a message for a service that has never started.</summary>
    public static Task Declare(string broker, CancellationToken cancel) =>
        BrokerDeadline.Keep(deadline => DeclareAll(broker, deadline), BrokerDeadline.Usual, cancel);

    private static async Task DeclareAll(string broker, CancellationToken cancel)
    {
        await using var connection = await Connect(broker, cancel);
        await using var channel = await connection.CreateChannelAsync(cancellationToken: cancel);
        await channel.ExchangeDeclareAsync(Exchange, ExchangeType.Topic, durable: true, cancellationToken: cancel);
        foreach (var (service, topics) in Topics)
        {
            await channel.Declare(QueueOf(service), cancel);
            foreach (var topic in topics) await channel.QueueBindAsync(QueueOf(service), Exchange, topic, cancellationToken: cancel);
        }
    }
}
