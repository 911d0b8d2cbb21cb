using Marten;
using Npgsql;

namespace Lims.Hosting.Events;

/// <summary>A lock on a name, across all replicas. It ends with its connection, which nothing reopens, so a crash leaves none behind.</summary>
internal sealed class Turn(NpgsqlConnection connection) : IAsyncDisposable
{
    public static Task<Turn> Take(IDocumentStore store, string name, CancellationToken cancel) => Take(store, [Locking(name)], cancel);

    public static async Task<Turn> Take(IDocumentStore store, NpgsqlCommand[] locks, CancellationToken cancel)
    {
        var connection = store.Storage.Database.CreateConnection();
        try
        {
            await connection.OpenAsync(cancel);
            await connection.BeginTransactionAsync(cancel);
            foreach (var wait in locks)
            {
                (wait.Connection, wait.CommandTimeout) = (connection, 0);
                await using (wait) await wait.ExecuteNonQueryAsync(cancel);
            }

            return new(connection);
        }
        catch
        {
            await connection.DisposeAsync();
            throw;
        }
    }

    /// <summary>Waits for the lock, which its transaction then holds.</summary>
    public static NpgsqlCommand Locking(string name) =>
        new("select pg_advisory_xact_lock(hashtextextended($1, 0))") { Parameters = { new() { Value = name } } };

    /// <summary>The same, but it keeps out only those who lock the name for themselves.</summary>
    public static NpgsqlCommand Sharing(string name) =>
        new("select pg_advisory_xact_lock_shared(hashtextextended($1, 0))") { Parameters = { new() { Value = name } } };

    /// <summary>Throws if the lock was lost with its connection.</summary>
    public async Task Confirm(CancellationToken cancel)
    {
        await using var probe = new NpgsqlCommand("select 1", connection);
        await probe.ExecuteNonQueryAsync(cancel);
    }

    public ValueTask DisposeAsync() => connection.DisposeAsync();
}
