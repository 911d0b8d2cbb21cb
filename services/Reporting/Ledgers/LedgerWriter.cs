using Lims.Contracts.Trail;
using Lims.Hosting.Events;
using Lims.Reporting.Core.Rows;
using Marten;
using Microsoft.Extensions.Logging;

namespace Lims.Reporting.Ledgers;

/// <summary>Enters events in the ledger.</summary>
internal sealed partial class LedgerWriter(IViews views, ILogger<LedgerWriter> logger)
{
    /// <summary>Writers share this lock, and a recount has it alone.</summary>
    public static string TallyLock(string study) => $"tally of {study}";

    /// <summary>The events and the rows that they change are stored together, so no reader sees one without the other.</summary>
    /// <param name="events">All of one stream.</param>
    public async Task Add(IReadOnlyList<TrailEvent> events, CancellationToken cancel)
    {
        if (events is not [var first, ..]) return;
        var study = first.About.Study is { } name ? Streams.Fold(name) : null;
        await views.Storage.Database.EnsureStorageExistsAsync(typeof(Tally), cancel);
        await using var session = views.LightweightSession();
        await session.BeginTransactionAsync(cancel);
        if (study is not null) await session.ExecuteAsync(Turn.Sharing(TallyLock(study)), cancel);
        await session.ExecuteAsync(Turn.Locking(Folding.LockOf(first.About, first.Stream)), cancel);

        var arriving = await Unknown(session, events, cancel);
        if (arriving.Count == 0) return;
        session.Store(arriving.Select(LedgerEntry.Of));
        if (study is not null && await TryFold(new(session, arriving, cancel), first.Stream) is { } rows)
        {
            session.StoreObjects(rows);
            Tally.Count(session, study, arriving);
        }

        await session.SaveChangesAsync(cancel);
    }

    /// <summary>For a rebuild, which makes the rows afterwards.</summary>
    public async Task AddUnfolded(IReadOnlyList<TrailEvent> events, CancellationToken cancel)
    {
        await using var session = views.LightweightSession();
        session.Store((await Unknown(session, events, cancel)).Select(LedgerEntry.Of));
        await session.SaveChangesAsync(cancel);
    }

    /// <summary>Empties the ledger and the read models, and makes their tables anew where they are gone.</summary>
    public async Task Drop(CancellationToken cancel)
    {
        await views.Storage.ApplyAllConfiguredChangesToDatabaseAsync();
        await views.Advanced.Clean.DeleteAllDocumentsAsync(cancel);
    }

    private static async Task<List<TrailEvent>> Unknown(IDocumentSession session, IReadOnlyList<TrailEvent> events, CancellationToken cancel)
    {
        string[] ids = [.. events.Select(e => e.Id)];
        var entries = session.Query<LedgerEntry>().Where(entry => entry.Id.IsOneOf(ids));
        var known = (await entries.Select(entry => new EventLink(entry.Id, entry.Event.Hash!)).ToListAsync(cancel)).ToDictionary(link => link.Id);
        if (events.FirstOrDefault(e => known.GetValueOrDefault(e.Id, e.Link) != e.Link) is { } other)
            throw new InvalidDataException($"The ledger already holds a different event {other.Id}.");
        return [.. events.Where(e => !known.ContainsKey(e.Id))];
    }

    // An event that cannot be folded still belongs in the ledger. It is not tallied, so its study cannot be reported from stale rows.
    private async Task<List<IRow>?> TryFold(Folding folding, string stream)
    {
        try
        {
            return await folding.Changed();
        }
        catch (Exception unreadable) when (Folding.IsOfData(unreadable))
        {
            LogUnfolded(logger, stream, unreadable);
            return null;
        }
    }

    [LoggerMessage(LogLevel.Error, "The events of {Stream} could not be folded into the read models.")]
    private static partial void LogUnfolded(ILogger logger, string stream, Exception error);
}
