using System.Runtime.CompilerServices;
using System.Text.Json;
using Lims.Contracts;
using Lims.Hosting.Events;
using Npgsql;

namespace Lims.Reporting.Ledgers;

/// <summary>The queries that Marten's LINQ cannot say. Some cross a whole study, so none has a time limit.</summary>
internal sealed class Sql(IViews views)
{
    public string Table<T>() => views.Options.Schema.For<T>();

    /// <summary>Rows are read as they are used.</summary>
    public async IAsyncEnumerable<T> Rows<T>(string query, object[] values, Func<NpgsqlDataReader, T> read, [EnumeratorCancellation] CancellationToken cancel)
    {
        await using var connection = views.Storage.Database.CreateConnection();
        await connection.OpenAsync(cancel);
        await using var command = new NpgsqlCommand(query, connection) { CommandTimeout = 0 };
        foreach (var value in values) command.Parameters.Add(new() { Value = value });
        await using var rows = await command.ExecuteReaderAsync(cancel);
        while (await rows.ReadAsync(cancel)) yield return read(rows);
    }

    public IAsyncEnumerable<T> Column<T>(string query, object[] values, CancellationToken cancel) =>
        Rows(query, values, row => row.GetFieldValue<T>(0), cancel);

    public IAsyncEnumerable<T> Documents<T>(string query, object[] values, CancellationToken cancel) =>
        Rows(query, values, row => JsonSerializer.Deserialize<T>(row.GetFieldValue<byte[]>(0), Json.Options)!, cancel);

    public ValueTask<T> Value<T>(string query, object[] values, CancellationToken cancel) => Column<T>(query, values, cancel).SingleAsync(cancel);

    public async Task Run(string statement, object[] values, CancellationToken cancel) => await Rows(statement, values, _ => 0, cancel).CountAsync(cancel);
}
