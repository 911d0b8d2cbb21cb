using System.Collections.Concurrent;
using Grpc.Core;
using Grpc.Core.Interceptors;
using Grpc.Net.Client;
using Lims.Hosting.Access;

namespace Lims.Hosting.Rpc;

/// <summary>Calls to other services.</summary>
internal sealed class Peers(ServiceSettings settings, ServiceToken token) : IDisposable
{
    private readonly ConcurrentDictionary<(string Service, bool AsItself), GrpcChannel> channels = new();

    public CallInvoker To(string service) => channels.GetOrAdd((service, true), key => Open(key.Service, key.AsItself)).CreateCallInvoker();

    /// <summary>Calls under a person's token, so that the other service checks that person's roles and records that person.</summary>
    public CallInvoker OnBehalfOf(string personsToken, string service) => channels.GetOrAdd((service, false), key => Open(key.Service, key.AsItself))
        .Intercept(headers => [.. headers, new("authorization", $"Bearer {personsToken}")]);

    public void Dispose()
    {
        foreach (var channel in channels.Values) channel.Dispose();
    }

    private GrpcChannel Open(string service, bool asItself) => GrpcChannel.ForAddress(
        settings.Peers.GetValueOrDefault(service)
            ?? throw new InvalidOperationException($"The setting {ServiceSettings.Section}__Peers__{service} is missing."),
        new()
        {
            // Pings show a peer that has vanished without closing its connection.
            HttpHandler = new SocketsHttpHandler
            {
                UseProxy = false,
                ConnectTimeout = TimeSpan.FromSeconds(3),
                KeepAlivePingDelay = TimeSpan.FromSeconds(2),
                KeepAlivePingTimeout = TimeSpan.FromSeconds(10),
                KeepAlivePingPolicy = HttpKeepAlivePingPolicy.WithActiveRequests,
            },
            Credentials = !asItself ? null : ChannelCredentials.Create(
                settings.Peers[service].StartsWith("https:", StringComparison.Ordinal) ? ChannelCredentials.SecureSsl : ChannelCredentials.Insecure,
                CallCredentials.FromInterceptor(async (call, headers) => headers.Add("authorization", $"Bearer {await token.Get(call.CancellationToken)}"))),
            UnsafeUseInsecureChannelCallCredentials = true,
            DisposeHttpClient = true,
            MaxReconnectBackoff = TimeSpan.FromSeconds(1),
            MaxReceiveMessageSize = 64 << 20,
        });
}
