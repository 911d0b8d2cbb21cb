using Grpc.Core;
using Grpc.Core.Interceptors;
using Grpc.Net.Client;
using Lims.Cli.Local;
using Lims.Contracts;
using Lims.V1;

namespace Lims.Cli.Remote;

/// <summary>Clients for the services of the installation under <c>$LIMS_HOME</c>.</summary>
internal sealed class Connection(Func<string, string> addressOf) : IDisposable
{
    private readonly Dictionary<string, GrpcChannel> channels = [];

    public Recordings.RecordingsClient Recordings => new(To(Services.Acquisition));

    public Results.ResultsClient Results => new(To(Services.Reporting));

    public Audit.AuditClient Audit => new(To(Services.Reporting));

    public static Connection Open() => Open(Home.FromEnvironment());

    public static Connection Open(Home home)
    {
        var setup = Setup.Load(home) ?? throw new RefusedException($"Lims is not set up in {home.Root}; start it with `lims up`.");
        return new(setup.GrpcAddress);
    }

    public CallInvoker To(string service)
    {
        if (!channels.TryGetValue(service, out var channel))
        {
            var address = addressOf(service);
            var handler = new SocketsHttpHandler { UseProxy = !new Uri(address).IsLoopback, ConnectTimeout = TimeSpan.FromSeconds(10) };
            channels[service] = channel = GrpcChannel.ForAddress(address, new() { HttpHandler = handler, DisposeHttpClient = true, MaxReceiveMessageSize = 64 << 20 });
        }
        return channel.Intercept(headers => [.. headers, new("lims-user", Environment.UserName)]);
    }

    public void Dispose()
    {
        foreach (var channel in channels.Values) channel.Dispose();
    }
}
