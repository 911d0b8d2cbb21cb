using Grpc.Core;
using Lims.Hosting.Events;
using Lims.V1;

namespace Lims.Hosting.Rpc;

internal sealed class EventStoreEndpoint(EventLog log) : EventStore.EventStoreBase
{
    public override async Task ReadEvents(ReadEventsRequest request, IServerStreamWriter<Event> responseStream, ServerCallContext context)
    {
        var (cancel, closed) = (context.CancellationToken, await context.Closed());
        if (request.Streams.Count == 0)
        {
            await foreach (var stored in log.ReadAll(cancel).Where(e => !closed.Has(e.About.Study)))
                await responseStream.WriteAsync(stored.ToMessage(), cancel);
        }
        foreach (var stream in request.Streams)
        {
            await foreach (var stored in log.ReadFrom(stream, 1, cancel))
            {
                closed.Check(stored.About.Study);
                var message = stored.ToMessage();
                message.StoredIn = stream;
                await responseStream.WriteAsync(message, cancel);
            }
        }
    }
}
