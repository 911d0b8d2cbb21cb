using System.Text;
using System.Text.Json;
using Grpc.Core;
using Lims.Contracts;
using Lims.Contracts.Trail;
using Lims.Hosting.Messaging;
using Lims.V1;
using RabbitMQ.Client;

namespace Lims.Hosting.Operating;

internal sealed class OperationsEndpoint(VitalSigns signs, ServiceSettings settings) : Operations.OperationsBase
{
    private const int MostListed = 100;

    public override Task<Vitals> GetVitals(VitalsRequest request, ServerCallContext context) => signs.Read(ForThisService(context));

    public override Task<FailedMessages> ListFailed(FailedRequest request, ServerCallContext context) => Walk(sendAgain: false, ForThisService(context));

    public override Task<FailedMessages> RetryFailed(FailedRequest request, ServerCallContext context) => Walk(sendAgain: true, ForThisService(context));

    private CancellationToken ForThisService(ServerCallContext context) =>
        context.RequestHeaders.GetValue("lims-service") is { } meant && meant != settings.Service
        ? throw new RefusedException($"A call for {Words.Quote(meant)} reached {settings.Service}; give `lims login` a --route to it.")
        : context.CancellationToken;

    private static string FirstEvent(ReadOnlyMemory<byte> body)
    {
        try
        {
            return JsonSerializer.Deserialize<Envelope>(body.Span, Json.Options)?.Message?.Events is [var first, ..] ? first.Id : "";
        }
        catch (JsonException)
        {
            return "";
        }
    }

    // What is not acknowledged returns to the error queue when the channel closes. A message leaves it only once the broker has confirmed its copy.
    private async Task<FailedMessages> Walk(bool sendAgain, CancellationToken cancel)
    {
        var (found, failed) = (new FailedMessages(), Topology.ErrorQueueOf(settings.Service));
        if (!Topology.Topics.ContainsKey(settings.Service)) return found;
        await using var connection = await Topology.Connect(settings.Broker, cancel);
        await using var channel =
            await connection.CreateChannelAsync(new(publisherConfirmationsEnabled: true, publisherConfirmationTrackingEnabled: true), cancel);
        var count = Math.Min(await channel.Declare(failed, cancel), sendAgain ? int.MaxValue : MostListed);
        while (found.Messages.Count < count && await channel.BasicGetAsync(failed, autoAck: false, cancel) is { } message)
        {
            string Header(string name) =>
                message.BasicProperties.Headers?.TryGetValue(name, out var value) == true && value is byte[] text ? Encoding.UTF8.GetString(text) : "";
            found.Messages.Add(
                new FailedMessage
                {
                    Service = settings.Service,
                    Event = FirstEvent(message.Body),
                    Time = Header("MT-Fault-Timestamp"),
                    Reason = Header("MT-Fault-Message")
                });
            if (!sendAgain) continue;
            var properties = new BasicProperties { ContentType = message.BasicProperties.ContentType, Persistent = true };
            await channel.BasicPublishAsync("", Topology.QueueOf(settings.Service), mandatory: true, properties, message.Body, cancel);
            await channel.BasicAckAsync(message.DeliveryTag, multiple: false, cancel);
        }
        return found;
    }

    private sealed record Envelope(EventsCommitted? Message);
}
