using Lims.Contracts;
using Lims.Hosting.Access;
using Lims.Hosting.Blobs;
using Microsoft.Extensions.Configuration;
using Npgsql;

namespace Lims.Hosting;

/// <summary>What a service reads from its environment, each as <c>Lims__Name</c>.</summary>
internal sealed class ServiceSettings
{
    public const string Section = "Lims";

    /// <summary>The service's own name; set by its program, not by the environment.</summary>
    public string Service { get; private set; } = "";

    /// <summary>An Npgsql connection string with the service's own role.</summary>
    public string Database { get; set; } = "";

    /// <summary>An amqp:// or amqps:// address with user and password.</summary>
    public string Broker { get; set; } = "";

    /// <summary>The broker's <c>max_message_size</c>; this is RabbitMQ 4's default.</summary>
    public int BrokerMessageBytes { get; set; } = 16 << 20;

    /// <summary>The folder that holds the blobs, or <c>s3://bucket/prefix</c>.</summary>
    public string Blobs { get; set; } = "";

    public S3Settings S3 { get; } = new();

    /// <summary>Acquisition refuses an analysis that it expects to take more processor time than this.</summary>
    public double MostAnalysisSeconds { get; set; } = 600;

    /// <summary>For each person at each replica. Ten times as many may come at once.</summary>
    public int RequestsPerSecond { get; set; } = 200;

    public string Listen { get; set; } = "127.0.0.1";

    public int GrpcPort { get; set; } = 5000;

    public int HttpPort { get; set; } = 8080;

    public AuthSettings Auth { get; } = new();

    /// <summary>The gRPC addresses of the services that this one calls, each as <c>Lims__Peers__name</c>.</summary>
    public Dictionary<string, string> Peers { get; } = new(StringComparer.OrdinalIgnoreCase);

    public static ServiceSettings Read(IConfiguration configuration, string service)
    {
        var settings = configuration.Strictly<ServiceSettings>(Section);
        settings.Service = service;
        foreach (var (name, value) in new[] { (nameof(Database), settings.Database), (nameof(Broker), settings.Broker), (nameof(Blobs), settings.Blobs) })
        {
            if (value.Length == 0) throw Settings.Missing(Section, name);
        }
        if (!(settings.MostAnalysisSeconds > 0) || settings.RequestsPerSecond is < 1 or > 1_000_000)
            throw new RefusedException($"{Section}__MostAnalysisSeconds must be above 0, and {Section}__RequestsPerSecond between 1 and 1,000,000.");

        // Planning the relay's polls and the ledger's inserts anew each time would cost more than running them.
        var database = new NpgsqlConnectionStringBuilder(settings.Database);
        if (!database.ShouldSerialize("Max Auto Prepare")) (database.MaxAutoPrepare, database.NoResetOnClose) = (64, true);
        settings.Database = database.ConnectionString;
        return settings;
    }
}
