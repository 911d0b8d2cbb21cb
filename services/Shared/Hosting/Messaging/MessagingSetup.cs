using System.Net.Security;
using System.Security.Authentication;
using System.Text.Json;
using Lims.Contracts.Trail;
using Lims.Hosting.Operating;
using MassTransit;
using RabbitMQ.Client;

namespace Lims.Hosting.Messaging;

internal static class MessagingSetup
{
    public static IServiceCollection AddMessaging(this IServiceCollection services, ServiceSettings settings)
    {
        // MassTransit reports its use to its maker unless both of these say no.
        Environment.SetEnvironmentVariable("MASSTRANSIT_USAGE_TELEMETRY", "false");
        return services.AddSingleton<Parcels>().AddSingleton<Publisher>().AddMassTransit(bus =>
        {
            bus.DisableUsageTelemetry();
            bus.ConfigureHealthCheckOptions(Health.TellTheTruth);
            bus.AddConsumer<EventsConsumer>();
            bus.UsingRabbitMq((context, rabbit) =>
            {
                Reach(rabbit, new Uri(settings.Broker));
                rabbit.ConfigureJsonSerializerOptions(AsStored);
                rabbit.Message<EventsCommitted>(message => message.SetEntityName(Topology.Exchange));
                rabbit.Publish<EventsCommitted>(publish => publish.ExchangeType = ExchangeType.Topic);
                if (Topology.Topics.TryGetValue(settings.Service, out var topics))
                    rabbit.ReceiveEndpoint(Topology.QueueOf(settings.Service), queue => Receive(queue, topics, context));
            });
        });
    }

    /// <summary>MassTransit would go by the port and not the scheme, and would accept a certificate from anyone.</summary>
    private static void Reach(IRabbitMqBusFactoryConfigurator rabbit, Uri broker) => rabbit.Host(broker, host =>
    {
        if (broker.Scheme != "amqps") return;
        host.UseSsl(tls =>
        {
            (tls.ServerName, tls.Protocol) = (broker.Host, SslProtocols.None);
            tls.EnforcePolicyErrors(
                SslPolicyErrors.RemoteCertificateChainErrors | SslPolicyErrors.RemoteCertificateNameMismatch | SslPolicyErrors.RemoteCertificateNotAvailable);
        });
    });

    private static void Receive(IRabbitMqReceiveEndpointConfigurator queue, string[] topics, IBusRegistrationContext context)
    {
        foreach (var (name, value) in Topology.QueueArguments) queue.SetQueueArgument(name, value!);
        queue.ConfigureConsumeTopology = queue.PublishFaults = false;
        queue.PrefetchCount = 2;
        foreach (var topic in topics) queue.Bind(Topology.Exchange, binding => (binding.ExchangeType, binding.RoutingKey) = (ExchangeType.Topic, topic));
        // Outages are waited out inside the consumer. What still fails goes to the error queue, so that it holds up nothing else.
        queue.UseMessageRetry(retry => retry.Intervals(100, 500, 2000));
        queue.ConfigureConsumer<EventsConsumer>(context);
    }

    private static JsonSerializerOptions AsStored(JsonSerializerOptions options)
    {
        options.WriteIndented = false;
        options.IgnoreReadOnlyProperties = true;
        return options;
    }
}
