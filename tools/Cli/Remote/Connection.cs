using Grpc.Core;
using Grpc.Core.Interceptors;
using Grpc.Net.Client;
using Lims.Contracts;
using Lims.Installation;
using Lims.V1;

namespace Lims.Cli.Remote;

/// <summary>Clients for the services of an installation. Interrupting the command cancels all their calls.</summary>
internal sealed class Connection(Target target, CancellationToken cancel) : IDisposable
{
    private readonly Dictionary<string, GrpcChannel> channels = [];
    private readonly Lock gate = new();

    public Recordings.RecordingsClient Recordings => new(To(Services.Acquisition));

    public Laboratory.LaboratoryClient Laboratory => new(To(Services.Acquisition));

    public Documents.DocumentsClient Documents => new(To(Services.Acquisition));

    public Equipment.EquipmentClient Equipment => new(To(Services.RigControl));

    public Rig.RigClient Rig => new(To(Services.RigControl));

    public Sessions.SessionsClient Sessions => new(To(Services.RigControl));

    public Results.ResultsClient Results => new(To(Services.Reporting));

    public Catalogue.CatalogueClient Catalogue => new(To(Services.Reporting));

    public Studies.StudiesClient Studies => new(To(Services.Reporting));

    public Audit.AuditClient Audit => new(To(Services.Reporting));

    public People.PeopleClient People => new(To(Services.Reporting));

    public string ConsoleAddress => target.Console;

    public static bool IsSetUp(Home home) => Target.IsRemote(home) || Setup.Load(home) is not null;

    public static async Task<Connection> Open(CancellationToken cancel) => new(await Target.Current(Home.FromEnvironment(), cancel), cancel);

    public static Connection Local(Home home, CancellationToken cancel, string? token = null) => new(Target.Local(home, token), cancel);

    public Operations.OperationsClient Operations(string service) => new(To(service));

    public CallInvoker To(string service) =>
        ChannelTo(service).Intercept(headers => [.. headers, new("authorization", $"Bearer {Token()}"), new("lims-service", service)]);

    public void Dispose()
    {
        lock (gate)
        {
            foreach (var channel in channels.Values) channel.Dispose();
        }
    }

    // One at a time, since an issuer may take each refresh token only once.
    private string Token()
    {
        lock (gate) return target.TokenNow();
    }

    private GrpcChannel ChannelTo(string service)
    {
        lock (gate)
        {
            if (channels.TryGetValue(service, out var channel)) return channel;
            var address = target.AddressOf(service);
            var handler = new SocketsHttpHandler { UseProxy = !new Uri(address).IsLoopback, ConnectTimeout = TimeSpan.FromSeconds(10) };
            channels[service] = channel = GrpcChannel.ForAddress(
                address,
                new() { HttpHandler = handler, DisposeHttpClient = true, MaxReceiveMessageSize = 64 << 20, MaxReconnectBackoff = TimeSpan.FromSeconds(1) });
            cancel.Register(channel.Dispose);
            return channel;
        }
    }
}
