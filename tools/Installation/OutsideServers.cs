using Lims.Contracts;
using Npgsql;

namespace Lims.Installation;

/// <summary>Servers that someone else runs, named by two environment variables.</summary>
internal sealed class OutsideServers(Setup setup) : Servers(setup)
{
    private const string DatabaseVariable = "LIMS_DATABASE", BrokerVariable = "LIMS_BROKER";

    public override string Database => NamedDatabase() ?? throw Missing(DatabaseVariable);

    public override string Broker => NamedBroker() ?? throw Missing(BrokerVariable);

    /// <summary>Half a choice is refused here, before an installation is bound to it.</summary>
    public static bool AreNamed() => (NamedDatabase(), NamedBroker()) switch
    {
        (null, null) => false,
        (not null, not null) => true,
        _ => throw new RefusedException($"Set both {DatabaseVariable} and {BrokerVariable} for servers of your own, or neither."),
    };

    public static string? NamedDatabase()
    {
        try
        {
            return Named(DatabaseVariable) is { } given ? new NpgsqlConnectionStringBuilder(given).ConnectionString : null;
        }
        catch (ArgumentException)
        {
            throw new RefusedException($"{DatabaseVariable} must be a connection string such as Host=db;Database=lims;Username=lims;Password=…, not a URL.");
        }
    }

    public override Task Start(CancellationToken cancel) => Task.CompletedTask;

    public override Task Stop(CancellationToken cancel) => Task.CompletedTask;

    private static string? NamedBroker() => Named(BrokerVariable) switch
    {
        null => null,
        var given when Uri.TryCreate(given, UriKind.Absolute, out var uri) && uri.Scheme is "amqp" or "amqps" => given,
        _ => throw new RefusedException($"{BrokerVariable} must be an address such as amqp://USER:PASSWORD@HOST/."),
    };

    private static string? Named(string variable) => Environment.GetEnvironmentVariable(variable) is { Length: > 0 } given ? given : null;

    private static RefusedException Missing(string variable) =>
        new($"This installation uses outside servers, so {variable} must be set. For one with its own servers, choose another LIMS_HOME.");
}
