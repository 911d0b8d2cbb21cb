using System.Collections.Concurrent;
using Lims.Contracts.Trail;

namespace Lims.Acquisition.Service.Importing;

/// <summary>A few places, for which each study queues on its own first. So a newcomer waits behind a few of another study's files, and not all.</summary>
internal sealed class FairPlaces(int places)
{
    private readonly ConcurrentDictionary<string, SemaphoreSlim> queues = [];

    public async Task<IDisposable> Take(string study, CancellationToken cancel)
    {
        var (own, shared) = (Queue($"of {Streams.Fold(study)}"), Queue("shared"));
        await own.WaitAsync(cancel);
        try
        {
            await shared.WaitAsync(cancel);
            return new Place(own, shared);
        }
        catch (OperationCanceledException)
        {
            own.Release();
            throw;
        }
    }

    private SemaphoreSlim Queue(string name) => queues.GetOrAdd(name, _ => new(places));

    private sealed class Place(SemaphoreSlim own, SemaphoreSlim shared) : IDisposable
    {
        public void Dispose()
        {
            shared.Release();
            own.Release();
        }
    }
}
