using JasperFx;
using Lims.Contracts;
using Marten;
using Npgsql;

namespace Lims.Hosting.Events;

/// <summary>
/// Prepares the database, as its owner. Each service gets a role that can add to its own events and read them, but not change them,
/// and a second schema of its own for what is not part of the trail.
/// </summary>
internal static class Migration
{
    public static string RoleOf(string service) => $"lims_{service}";

    public static string ViewsOf(string service) => $"{service}_views";

    /// <param name="passwordOf">The password for a service's role, or null where the role is managed elsewhere.</param>
    public static async Task Run(string ownerDatabase, Func<string, string?> passwordOf, CancellationToken cancel)
    {
        await using var source = NpgsqlDataSource.Create(ownerDatabase);
        foreach (var service in Services.All)
        {
            await using var store = DocumentStore.For(options => EventStoreSetup.Configure(options, service, ownerDatabase));
            await store.Storage.ApplyAllConfiguredChangesToDatabaseAsync(AutoCreate.CreateOrUpdate);

            var (role, views) = (RoleOf(service), ViewsOf(service));
            var login = passwordOf(service) is not { } password ? "" : $"""
                do $$ begin if not exists (select from pg_roles where rolname = '{role}') then create role {role}; end if; end $$;
                alter role {role} login password '{password.Replace("'", "''")}';
                """;
            await using var command = source.CreateCommand($"""
                {login}
                create schema if not exists {views};
                grant usage, create on schema {views} to {role};
                grant usage on schema {service} to {role};
                grant usage, select on all sequences in schema {service} to {role};
                grant select, insert, update on all tables in schema {service} to {role};
                revoke update on {service}.mt_events from {role};
                """);
            try
            {
                await command.ExecuteNonQueryAsync(cancel);
            }
            catch (PostgresException error) when (error.SqlState == PostgresErrorCodes.UndefinedObject && login == "")
            {
                throw new RefusedException($"The database has no role {role}; create it, or set LIMS_PASSWORD_{service} to have it made.");
            }
        }
    }
}
