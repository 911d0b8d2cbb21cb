using Grpc.Core;
using Lims.Hosting.Events;
using Lims.V1;

namespace Lims.Hosting.Rpc;

internal sealed class EventStoreEndpoint(EventLog log) : EventStore.EventStoreBase
{
    public override async Task ReadEvents(ReadEventsRequest request, IServerStreamWriter<Event> responseStream, ServerCallContext context)
    {
        var cancel = context.CancellationToken;
        if (request.Streams.Count == 0)
        {
            await foreach (var stored in log.ReadAll(cancel)) await responseStream.WriteAsync(stored.ToMessage(), cancel);
        }
        foreach (var stream in request.Streams)
        {
            foreach (var message in (await log.Read(stream, cancel)).Select(Calls.ToMessage))
            {
                message.StoredIn = stream;
                await responseStream.WriteAsync(message, cancel);
            }
        }
    }
}
