using System.Net;
using System.Reflection;
using System.Text;
using System.Text.Json;
using Lims.Contracts.Events;
using Lims.Contracts.Trail;
using Lims.Hosting;
using Lims.Hosting.Access;
using Lims.Hosting.Blobs;
using Lims.Hosting.Messaging;
using Microsoft.Extensions.DependencyInjection;

namespace Lims.Tests.Deployment;

public class MessagingTests : WithScratch
{
    private const byte TlsHandshake = 0x16;

    private static List<TrailEvent> Events(IEnumerable<string> texts) => [.. Chain.Extend(
        "statistics.analysis.00000000000000a1", null, new("someone", new("study")), DateTimeOffset.UnixEpoch, texts.Select(text => new AnalysisFailed(text)))];

    [Theory, InlineData(1), InlineData(2), InlineData(3)]
    public void Events_of_any_size_arrive_whole_and_in_order_in_messages_that_fit(int seed)
    {
        const int limit = 20_000;
        var random = new Random(seed);
        var events = Events([.. Enumerable.Range(0, 60).Select(_ => new string("aµ\"<"[random.Next(4)], (int)Math.Pow(10, 4.5 * random.NextDouble())))]);
        var parcels = new Parcels(new FolderBlobStore(Scratch["blobs"]), new() { BrokerMessageBytes = limit });

        var messages = parcels.Pack(events).ToList();

        Assert.All(messages, message => Assert.InRange(JsonSerializer.SerializeToUtf8Bytes(message).Length, 1, limit));
        Assert.Equal(events.Select(e => e.Hash), messages.SelectMany(parcels.Unpack).Select(e => e.ComputeHash()));
        Assert.Contains(messages, message => message.Parcel is not null);
        Assert.Contains(messages, message => message.Events.Count > 1);
    }

    [Fact]
    public async Task A_message_that_the_broker_never_confirms_is_an_outage_and_holds_up_no_relay()
    {
        var parcels = new Parcels(new FolderBlobStore(Scratch["blobs"]), new());
        var publisher = new Publisher(DispatchProxy.Create<MassTransit.IBus, SilentBus>(), parcels) { Patience = TimeSpan.FromMilliseconds(20) };
        Assert.True(Outages.IsOutage(await Assert.ThrowsAsync<TimeoutException>(() => publisher.Publish(Events(["a"]), Cancel))));
    }

    [Theory, InlineData("amqps", TlsHandshake), InlineData("amqp", (byte)'A')]
    public async Task The_bus_goes_by_the_scheme_on_any_port(string scheme, byte firstByte)
    {
        using var broker = new BareServer();
        var settings = new ServiceSettings { Broker = $"{scheme}://lims:secret@127.0.0.1:{broker.Port}/" };
        await using var services = new ServiceCollection().AddLogging().AddMessaging(settings).BuildServiceProvider();
        using var giveUp = CancellationTokenSource.CreateLinkedTokenSource(Cancel);
        var bus = services.GetRequiredService<MassTransit.IBusControl>();

        var starting = Task.Run(async () =>
        {
            await bus.StartAsync(giveUp.Token);
            await bus.Publish(new EventsCommitted([]), giveUp.Token);
        }, Cancel);
        var heard = await broker.FirstHeard.WaitAsync(TimeSpan.FromMinutes(1), Cancel);
        broker.Dispose();
        await giveUp.CancelAsync();
        await Record.ExceptionAsync(() => starting);
        await bus.StopAsync(Cancel);

        Assert.Equal(firstByte, heard[0]);
    }

    [Fact]
    public async Task A_service_asks_the_issuer_for_its_scope()
    {
        using var issuer = new HttpListener { Prefixes = { $"http://127.0.0.1:{Outsider.FreePort()}/" } };
        var address = issuer.Prefixes.Single();
        issuer.Start();
        var settings = new ServiceSettings { Auth = { Authority = address, ClientId = "id", ClientSecret = "secret", Scope = "api://lims/.default" } };

        var token = new ServiceToken(settings, TimeProvider.System).Get(Cancel);
        await Answer($$"""{"token_endpoint":"{{address}}token"}""");
        var form = await Answer("""{"access_token":"granted"}""");

        Assert.Equal(("api://lims/.default", "granted"), (System.Web.HttpUtility.ParseQueryString(form)["scope"], await token));

        async Task<string> Answer(string json)
        {
            var call = await issuer.GetContextAsync().WaitAsync(Cancel);
            var asked = await new StreamReader(call.Request.InputStream).ReadToEndAsync(Cancel);
            call.Response.ContentType = "application/json";
            call.Response.Close(Encoding.UTF8.GetBytes(json), willBlock: true);
            return asked;
        }
    }

    public class SilentBus : DispatchProxy
    {
        protected override object Invoke(MethodInfo? targetMethod, object?[]? args) => new TaskCompletionSource().Task;
    }
}
