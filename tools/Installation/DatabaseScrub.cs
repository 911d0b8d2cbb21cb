using Npgsql;

namespace Lims.Installation;

/// <summary>PostgreSQL keeps copies of a table's old rows in its statistics and its write-ahead log. This drops those of the plain identities.</summary>
internal static class DatabaseScrub
{
    /// <param name="owner">A superuser's connection string.</param>
    public static async Task Run(string owner, CancellationToken cancel)
    {
        await using var source = NpgsqlDataSource.Create(owner);
        async Task<object?> Do(string statement)
        {
            await using var command = source.CreateCommand(statement);
            command.CommandTimeout = 0;
            return await command.ExecuteScalarAsync(cancel);
        }

        await Do("delete from pg_statistic where starelid = to_regclass('acquisition_views.mt_doc_fileidentity')");
        // A vacuum keeps a deleted row while an older snapshot could see it.
        var deletion = await Do("select xid(pg_current_xact_id())::text");
        var older = $"select exists (select from pg_stat_activity where age(backend_xmin) > age('{deletion}'::xid))";
        while (await Do(older) is true) await Task.Delay(200, cancel);
        await Do("vacuum full pg_statistic");

        // Used segments of the log are renamed for later use, with their bytes. So that stops, and each one that waits is written over.
        await Do("alter system set wal_recycle = off");
        await Do("select pg_reload_conf()");
        await Do("checkpoint");
        for (var segments = (long)(await Do("select count(*) from pg_ls_waldir()"))!; segments >= 0; segments--)
        {
            await Do("select txid_current()");
            await Do("select pg_switch_wal()");
        }
        await Do("checkpoint");
        await Do("alter system reset wal_recycle");
        await Do("select pg_reload_conf()");
    }
}
