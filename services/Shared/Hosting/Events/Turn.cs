using Marten;
using Npgsql;

namespace Lims.Hosting.Events;

/// <summary>A lock on a name, across all replicas. It ends with its connection, so a crash leaves none behind.</summary>
internal sealed class Turn(IDocumentSession session) : IAsyncDisposable
{
    public static async Task<Turn> Take(IDocumentStore store, string name, CancellationToken cancel)
    {
        var session = store.LightweightSession();
        try
        {
            await Lock(session, name, cancel);
            return new(session);
        }
        catch
        {
            await session.DisposeAsync();
            throw;
        }
    }

    /// <summary>Throws if the lock was lost with its connection.</summary>
    public Task Confirm(CancellationToken cancel) => session.ExecuteAsync(new NpgsqlCommand("select 1"), cancel);

    public ValueTask DisposeAsync() => session.DisposeAsync();

    internal static async Task Lock(IDocumentSession session, string name, CancellationToken cancel)
    {
        await session.BeginTransactionAsync(cancel);
        await session.ExecuteAsync(
            new NpgsqlCommand("select pg_advisory_xact_lock(hashtextextended($1, 0))") { Parameters = { new() { Value = name } } }, cancel);
    }
}
