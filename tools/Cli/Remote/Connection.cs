using Grpc.Core;
using Grpc.Core.Interceptors;
using Grpc.Net.Client;
using Lims.Cli.Local;
using Lims.Contracts;
using Lims.V1;

namespace Lims.Cli.Remote;

/// <summary>Clients for the services of the installation under <c>$LIMS_HOME</c>. Interrupting the command cancels all their calls.</summary>
internal sealed class Connection(Func<string, string> addressOf, string token, CancellationToken cancel) : IDisposable
{
    private readonly Dictionary<string, GrpcChannel> channels = [];

    public Recordings.RecordingsClient Recordings => new(To(Services.Acquisition));

    public Laboratory.LaboratoryClient Laboratory => new(To(Services.Acquisition));

    public Rig.RigClient Rig => new(To(Services.RigControl));

    public Sessions.SessionsClient Sessions => new(To(Services.RigControl));

    public Results.ResultsClient Results => new(To(Services.Reporting));

    public Catalogue.CatalogueClient Catalogue => new(To(Services.Reporting));

    public Studies.StudiesClient Studies => new(To(Services.Reporting));

    public Audit.AuditClient Audit => new(To(Services.Reporting));

    public static bool IsSetUp(Home home) => Setup.Load(home) is not null;

    public static Connection Open(CancellationToken cancel) => Open(Home.FromEnvironment(), cancel);

    public static Connection Open(Home home, CancellationToken cancel, string? token = null) => new(
        Setup.Need(home).GrpcAddress, token ?? (Environment.GetEnvironmentVariable("LIMS_TOKEN") is { Length: > 0 } given ? given.Trim() : new Keys(home).OwnersToken()), cancel);

    public CallInvoker To(string service)
    {
        if (!channels.TryGetValue(service, out var channel))
        {
            var address = addressOf(service);
            var handler = new SocketsHttpHandler { UseProxy = !new Uri(address).IsLoopback, ConnectTimeout = TimeSpan.FromSeconds(10) };
            channels[service] = channel = GrpcChannel.ForAddress(
                address, new() { HttpHandler = handler, DisposeHttpClient = true, MaxReceiveMessageSize = 64 << 20, MaxReconnectBackoff = TimeSpan.FromSeconds(1) });
            cancel.Register(channel.Dispose);
        }
        return channel.Intercept(headers => [.. headers, new("authorization", $"Bearer {token}")]);
    }

    public void Dispose()
    {
        foreach (var channel in channels.Values) channel.Dispose();
    }
}
