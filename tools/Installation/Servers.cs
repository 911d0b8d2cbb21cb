using Lims.Contracts;

namespace Lims.Installation;

/// <summary>Neither Docker nor installed programs can provide the servers. The message says what to install.</summary>
internal sealed class ServersUnavailableException(string message) : RefusedException(message);

/// <summary>PostgreSQL and RabbitMQ, however they are provided.</summary>
internal abstract class Servers(Setup setup)
{
    public const string Postgres = "postgres";
    public const string Rabbit = "rabbitmq";
    public const string User = "lims";

    protected Setup Setup => setup;

    /// <summary>The connection string of the database's owner.</summary>
    public virtual string Database =>
        $"Host=127.0.0.1;Port={setup.Ports[Postgres]};Database=postgres;Username={User};Password={setup.Password(Postgres)};Gss Encryption Mode=Disable";

    public virtual string Broker => $"amqp://{User}:{setup.Password(Rabbit)}@127.0.0.1:{setup.Ports[Rabbit]}/";

    public static Servers Of(Home home, Setup setup) => setup.Servers switch
    {
        ServerKind.Docker => new DockerServers(home, setup),
        ServerKind.Outside => new OutsideServers(setup),
        _ => new PrivateServers(home, setup),
    };

    public static async Task<ServerKind> Choose(Action<string> tell, CancellationToken cancel)
    {
        if (OutsideServers.AreNamed()) return ServerKind.Outside;
        if (await DockerServers.EngineAnswers(cancel)) return ServerKind.Docker;
        await DebianPackages.EnsureServers(tell, cancel);
        return ServerKind.Private;
    }

    /// <summary>Starts both, and returns when the database answers; the broker may take longer.</summary>
    public abstract Task Start(CancellationToken cancel);

    public virtual Task WaitForBroker(CancellationToken cancel) => Task.CompletedTask;

    public abstract Task Stop(CancellationToken cancel);
}
