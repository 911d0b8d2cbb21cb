using Lims.Contracts;
using Lims.Contracts.Trail;
using Lims.Reporting.Ledgers;

namespace Lims.Reporting.Service.Auditing;

/// <summary>Writes the ledger and the read models anew, from the services' own stores.</summary>
internal sealed class Rebuild(Stores stores, LedgerWriter writer, ReadModels models)
{
    private const int EventsAtOnce = 500;

    /// <returns>How many events there are.</returns>
    public async Task<long> Run(CancellationToken cancel)
    {
        // Nothing is dropped unless every service answers.
        foreach (var service in Services.All) await stores.Of(service, ["none"], cancel).CountAsync(cancel);
        // A caller who goes away must not leave the ledger empty.
        return await models.Rebuilding(() => Refill(CancellationToken.None), cancel);
    }

    private async Task<long> Refill(CancellationToken cancel)
    {
        await writer.Drop(cancel);
        var (count, page) = (0L, new List<TrailEvent>());
        await foreach (var (_, e) in Services.All.ToAsyncEnumerable().SelectMany(service => stores.Of(service, [], cancel)))
        {
            count++;
            page.Add(e);
            // A pooling can be as large as thousands of other events.
            if (page.Count < EventsAtOnce && !Streams.IsOfStudyAnalysis(e.Stream)) continue;
            await writer.AddUnfolded(page, cancel);
            page.Clear();
        }

        await writer.AddUnfolded(page, cancel);
        return count;
    }
}
