using System.Runtime.CompilerServices;
using Grpc.Core;
using Lims.Contracts;
using Lims.Contracts.Trail;
using Lims.Hosting.Events;
using Lims.Hosting.Rpc;

namespace Lims.Reporting.Service.Auditing;

/// <summary>The services' own event stores.</summary>
internal sealed class Stores(Peers peers, EventLog own)
{
    /// <summary>The named streams of a service, or all its events.</summary>
    public IAsyncEnumerable<(string Stream, TrailEvent Event)> Of(string service, string[] streams, CancellationToken cancel) => (service, streams) switch
    {
        (not Services.Reporting, _) => OfPeer(service, streams, cancel),
        (_, []) => own.ReadAll(cancel).Select(e => (e.Stream, e)),
        _ => streams.ToAsyncEnumerable().SelectMany(stream => own.ReadFrom(stream, 1, cancel).Select(e => (stream, e))),
    };

    private async IAsyncEnumerable<(string, TrailEvent)> OfPeer(string service, string[] streams, [EnumeratorCancellation] CancellationToken cancel)
    {
        using var call = new V1.EventStore.EventStoreClient(peers.To(service)).ReadEvents(new() { Streams = { streams } }, cancellationToken: cancel);
        await foreach (var e in call.ResponseStream.ReadAllAsync(cancel)) yield return (e.StoredIn, Json.Read<TrailEvent>(e.Json));
    }
}
