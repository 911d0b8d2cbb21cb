using System.Data.Common;
using Lims.Contracts;
using Lims.Hosting.Events;

namespace Lims.Installation;

/// <summary>One process of a service. Its name is the service's, unless it is a further replica.</summary>
internal sealed record LocalService(Home Home, Setup Setup, string Service, string Name)
{
    private static readonly HttpClient Http = new(new SocketsHttpHandler { UseProxy = false }) { Timeout = TimeSpan.FromSeconds(10) };

    public Daemon Daemon => new(Home, Name);

    public static List<LocalService> All(Home home, Setup setup) => [.. Services.All.Select(service => new LocalService(home, setup, service, service))];

    public void ClaimPorts() => _ = (Setup.Claim($"{Name}-grpc"), Setup.Claim($"{Name}-http"));

    public void Start(Servers servers, Dictionary<string, string?>? overrides = null)
    {
        var database = new DbConnectionStringBuilder { ConnectionString = servers.Database };
        (database["Username"], database["Password"], database["Maximum Pool Size"]) = (Migration.RoleOf(Service), Setup.Password(Service), 20);
        var assembly =
            Directory.GetFiles(AppContext.BaseDirectory, $"Lims.{Service}.Service.dll", new EnumerationOptions { MatchCasing = MatchCasing.CaseInsensitive });
        var keys = new Keys(Home);
        Dictionary<string, string> settings = new()
        {
            ["Lims__Database"] = database.ConnectionString,
            ["Lims__Broker"] = servers.Broker,
            ["Lims__Blobs"] = Home.Folder("blobs"),
            ["Lims__GrpcPort"] = $"{Setup.Ports[$"{Name}-grpc"]}",
            ["Lims__HttpPort"] = $"{Setup.Ports[$"{Name}-http"]}",
            ["Lims__Auth__PublicKeyFile"] = keys.IssuerPublic,
            ["Inbox__Folder"] = Environment.GetEnvironmentVariable("LIMS_INBOX") is { Length: > 0 } inbox ? Path.GetFullPath(inbox) : Home.Folder("inbox"),
            ["Rig__File"] = new LocalSimulator(Home, Setup).RigPath,
            ["Rig__Spool"] = Home.Folder("spool"),
            ["Rig__Guard"] = new LocalGuard(Home, Setup).Socket,
            // Uploads are spooled here, not to a /tmp that may be held in memory.
            ["TMPDIR"] = FreshTemporaryFolder(),
            ["DOTNET_EnableDiagnostics"] = "0",
            // Code that runs only while a service starts is not worth optimising.
            ["DOTNET_TC_CallCountThreshold"] = "400",
            ["LIMS_DATABASE"] = "",
            ["LIMS_TOKEN"] = "",
        };
        if (Service is Services.RigControl or Services.Reporting) settings["Lims__Auth__TokenFile"] = keys.TokenFileOf(Service);
        if (Service == Services.Reporting) (settings["Seal__KeyFile"], settings["Seal__TrustedKeysFile"]) = (keys.SealPrivate, keys.SealPublic);
        if (Service == Services.Reporting) settings["Lims__Auth__IssuerKeyFile"] = keys.IssuerPrivate;
        foreach (var peer in Services.All) settings[$"Lims__Peers__{peer}"] = Setup.GrpcAddress(peer);
        foreach (var (name, value) in overrides ?? [])
        {
            if (value is null) settings.Remove(name);
            else settings[name] = value;
        }
        Daemon.Start(Daemon.Dotnet(Path.GetFileNameWithoutExtension(assembly.Single())) with { Environment = settings });
    }

    /// <summary>Starts this one alone, beside an installation that is running, and waits until it is ready.</summary>
    public Task Join(Dictionary<string, string?>? overrides, CancellationToken cancel)
    {
        ClaimPorts();
        Start(Servers.Of(Home, Setup), overrides);
        return Daemon.WaitUntil(() => IsReady(cancel), cancel);
    }

    public async Task<bool> IsReady(CancellationToken cancel)
    {
        try
        {
            using var reply = await Http.GetAsync($"{Setup.HttpAddress(Name)}/health/ready", cancel);
            return reply.IsSuccessStatusCode;
        }
        catch (Exception silent) when (silent is HttpRequestException or TaskCanceledException && !cancel.IsCancellationRequested)
        {
            return false;
        }
    }

    private string FreshTemporaryFolder()
    {
        Directory.Delete(Home.Folder("tmp", Name), recursive: true);
        return Home.Folder("tmp", Name);
    }
}
