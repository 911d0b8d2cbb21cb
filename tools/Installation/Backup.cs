using System.Data;
using System.Formats.Tar;
using Lims.Contracts;
using Lims.Hosting.Blobs;
using Lims.Signals;
using Npgsql;

namespace Lims.Installation;

/// <summary>
/// A whole local installation in one tar file: its tables from one snapshot, its blobs, keys, rig file and spool.
/// The queues are left out, since a restored relay sends every event again, and a repeat changes nothing.
/// </summary>
internal sealed class Backup(Home home)
{
    private const string Format = "lims-backup/1";
    private const string IndexName = "backup.json";

    private sealed record Table(string Schema, string Name, string[] Columns)
    {
        public string Quoted => $"{Quote(Schema)}.{Quote(Name)}";

        public string Target => $"{Quoted} ({string.Join(", ", Columns.Select(Quote))})";

        private static string Quote(string name) => $"\"{name.Replace("\"", "\"\"")}\"";
    }

    private sealed record Index(string Format, IReadOnlyList<Table> Tables);

    public async Task Write(string path, CancellationToken cancel)
    {
        if (File.Exists(path)) throw new RefusedException($"{path} exists; choose another name.");
        var partial = $"{path}.partial";
        try
        {
            await using (var file = Home.CreatePrivate(partial))
            {
                await using (var tar = new TarWriter(file, leaveOpen: true)) await Fill(tar, cancel);
                file.Flush(flushToDisk: true);
            }
            File.Move(partial, path);
        }
        finally
        {
            File.Delete(partial);
        }
    }

    public async Task Restore(string path, Action<string> tell, CancellationToken cancel)
    {
        if (Setup.Load(home) is not null) throw new RefusedException($"{home.Root} holds an installation; restore into an empty $LIMS_HOME.");
        var unpacked = home.Folder("restoring");
        try
        {
            var index = await Unpack(path, unpacked, cancel);
            void Move(params string[] names)
            {
                foreach (var name in names.Where(name => Path.Exists(Path.Combine(unpacked, name))))
                {
                    if (Directory.Exists(home[name])) Directory.Delete(home[name], recursive: true);
                    Directory.Move(Path.Combine(unpacked, name), home[name]);
                }
            }

            // The services make their own views, so they run once, empty, before the tables are filled.
            Move("keys", "rig.yaml");
            await new LocalInstallation(home).Up(tell, cancel);
            var setup = Setup.Need(home);
            await new Keeper(home).Daemon.Stop(cancel);
            await Task.WhenAll(LocalService.All(home, setup).Select(service => service.Daemon.Stop(cancel)));
            Move("blobs", "spool");
            await Load(index, unpacked, Servers.Of(home, setup).Database, cancel);
            setup.IsScrubbed = false;
            setup.Save(home);
            await new LocalInstallation(home).Up(tell, cancel);
        }
        finally
        {
            Directory.Delete(unpacked, recursive: true);
        }
    }

    private static async Task<Index> Unpack(string path, string folder, CancellationToken cancel)
    {
        try
        {
            await TarFile.ExtractToDirectoryAsync(path, folder, overwriteFiles: false, cancel);
            return Json.Read<Index>(await File.ReadAllTextAsync(Path.Combine(folder, IndexName), cancel)) is { Format: Format } index
                ? index
                : throw new RefusedException("The backup needs a later version of Lims.");
        }
        catch (Exception damaged) when (damaged is InvalidDataException or EndOfStreamException or FileNotFoundException)
        {
            throw new RefusedException($"{path} is not a whole backup of Lims.");
        }
    }

    // The order matters: the notes must be no newer than the snapshot, and the blobs and subjects' keys no older.
    private async Task Fill(TarWriter tar, CancellationToken cancel)
    {
        bool IsNote(string file, string start = "") => file.StartsWith($"blobs/{BlobStore.Notes}/{start}", StringComparison.Ordinal);
        var lasting = Files(Path.Combine("blobs", BlobStore.Notes)).Where(note => !IsNote(note, BlobStore.Derived) && !IsNote(note, BlobStore.Key));
        var notes = lasting.Concat(Files("spool")).ToList();
        await Add(tar, notes, cancel);
        using var scratch = new ScratchFolder();
        await using var source = NpgsqlDataSource.Create(Servers.Of(home, Setup.Need(home)).Database);
        await using var database = await Connect(source, cancel);
        await using var snapshot = await database.BeginTransactionAsync(IsolationLevel.RepeatableRead, cancel);
        var tables = await Tables(database, cancel);
        foreach (var (number, table) in tables.Index())
        {
            await using (var rows = await database.BeginRawBinaryCopyAsync($"copy {table.Target} to stdout (format binary)", cancel))
            await using (var copy = File.Create(scratch["table"])) await rows.CopyToAsync(copy, cancel);
            await tar.WriteEntryAsync(scratch["table"], $"tables/{number}", cancel);
        }
        await Add(tar, Files("blobs").Where(file => !IsNote(file) || IsNote(file, BlobStore.Key)).Concat(Files("keys")).Append("rig.yaml"), cancel);
        await File.WriteAllTextAsync(scratch[IndexName], Json.Write(new Index(Format, tables)), cancel);
        await tar.WriteEntryAsync(scratch[IndexName], IndexName, cancel);
    }

    private static async Task<NpgsqlConnection> Connect(NpgsqlDataSource source, CancellationToken cancel)
    {
        try
        {
            return await source.OpenConnectionAsync(cancel);
        }
        catch (NpgsqlException)
        {
            throw new RefusedException("The database does not answer; start it with `lims up`.");
        }
    }

    private IEnumerable<string> Files(string folder) =>
        !Directory.Exists(home[folder]) ? [] : Directory.EnumerateFiles(home[folder], "*", SearchOption.AllDirectories)
        .Where(file => !file.EndsWith(".partial", StringComparison.Ordinal)).Select(file => Path.GetRelativePath(home.Root, file));

    private async Task Add(TarWriter tar, IEnumerable<string> files, CancellationToken cancel)
    {
        foreach (var file in files.Where(file => File.Exists(home[file]))) await tar.WriteEntryAsync(home[file], file, cancel);
    }

    private static async Task<List<Table>> Tables(NpgsqlConnection database, CancellationToken cancel)
    {
        await using var query = new NpgsqlCommand("""
            select table_schema::text, table_name::text, array_agg(column_name::text order by ordinal_position) from information_schema.columns
            where (table_schema = any($1) and table_name in ('mt_streams', 'mt_events')) or (table_schema = any($2) and table_name like 'mt\_doc\_%')
            group by 1, 2 order by 1, 2 desc
            """, database)
        { Parameters = { new() { Value = Services.All.ToArray() }, new() { Value = Services.All.Select(Hosting.Events.Migration.ViewsOf).ToArray() } } };
        await using var rows = await query.ExecuteReaderAsync(cancel);
        var tables = new List<Table>();
        while (await rows.ReadAsync(cancel)) tables.Add(new(rows.GetString(0), rows.GetString(1), rows.GetFieldValue<string[]>(2)));
        return tables;
    }

    private static async Task Load(Index index, string folder, string connection, CancellationToken cancel)
    {
        await using var source = NpgsqlDataSource.Create(connection);
        await using var database = await source.OpenConnectionAsync(cancel);
        await using var all = await database.BeginTransactionAsync(cancel);
        foreach (var (number, table) in index.Tables.Index())
        {
            await using (var rows = await database.BeginRawBinaryCopyAsync($"copy {table.Target} from stdin (format binary)", cancel))
            await using (var copy = File.OpenRead(Path.Combine(folder, "tables", $"{number}"))) await copy.CopyToAsync(rows, cancel);
        }
        foreach (var service in Services.All)
        {
            await using var resume =
                new NpgsqlCommand($"select setval('{service}.mt_events_sequence', max(seq_id)) from {service}.mt_events having count(*) > 0", database);
            await resume.ExecuteNonQueryAsync(cancel);
        }
        await all.CommitAsync(cancel);
    }
}
