using Lims.Contracts;
using Lims.Hosting.Events;
using Lims.Hosting.Operating;
using Marten;
using Npgsql;

namespace Lims.Acquisition.Service.Erasing;

/// <summary>As release 1.0 stored them, unencrypted. Its backups are restored into this table.</summary>
internal sealed record FileIdentity(string Id, string SubjectStream, IReadOnlyList<PartIdentity> Parts);

/// <summary>Encrypts the identities that release 1.0 stored, and drops the files of their table, dead rows included.</summary>
internal sealed class PlainIdentities(Identities identities, IViews views) : IPrepares
{
    private const int AtOnce = 200;

    public async Task Prepare(CancellationToken cancel)
    {
        await views.Storage.Database.EnsureStorageExistsAsync(typeof(FileIdentity), cancel);
        var table = views.Options.Schema.For<FileIdentity>();
        await using var session = views.LightweightSession();
        if (await session.AdvancedSql.QueryAsync<long>($"select pg_relation_size('{table}')", cancel) is [0]) return;

        await using var turn = await Turn.Take(views, "plain identities", cancel);
        while (await session.Query<FileIdentity>().Take(AtOnce).ToListAsync(cancel) is [_, ..] some)
        {
            foreach (var plain in some) await Move(plain, session, cancel);
            await session.SaveChangesAsync(cancel);
        }
        // During a rolling upgrade, a replica of 1.0 may still add one.
        await using var connection = views.Storage.Database.CreateConnection();
        await connection.OpenAsync(cancel);
        await using var truncate = new NpgsqlCommand(
            $"do $$ begin lock table {table}; if not exists (select from {table}) then truncate {table}; end if; end $$", connection);
        await truncate.ExecuteNonQueryAsync(cancel);
    }

    private async Task Move(FileIdentity plain, IDocumentSession session, CancellationToken cancel)
    {
        try
        {
            await identities.Keep(plain.Id, plain.SubjectStream, plain.Parts, cancel);
        }
        catch (RefusedException)
        {
            // The subject has withdrawn, and the erasure was cut short. It needs only the recording's id.
            session.Store(new KeptIdentity(plain.Id, plain.SubjectStream, []));
        }
        session.Delete(plain);
    }
}
