using System.Diagnostics;
using System.Text.Json.Nodes;
using DotNet.Testcontainers.Containers;
using Lims.Cli.Remote;
using Lims.Contracts;
using Lims.Installation;
using Lims.Signals;
using Npgsql;
using Testcontainers.PostgreSql;
using Testcontainers.RabbitMq;

namespace Lims.Tests.Support;

/// <summary>A whole installation on real PostgreSQL and RabbitMQ: containers where Docker answers, private servers otherwise.</summary>
public sealed class Lab : Terminal, IAsyncLifetime
{
    private readonly List<IContainer> containers = [];
    private ulong seed = 100;

    /// <summary>A quick run takes only those tests of the collection that never use the installation.</summary>
    private static bool IsQuickRun => Environment.GetEnvironmentVariable("LIMS_TEST_QUICK") == "1";

    internal ScratchFolder Folder { get; } = new();

    public bool IsCalibrated { get; set; }

    internal Home Home => new(Folder["home"]);

    internal Setup Setup => Setup.Load(Home)!;

    public string OwnerDatabase => Settings.GetValueOrDefault("LIMS_DATABASE") ?? Servers.Of(Home, Setup).Database;

    public string Broker => Settings.GetValueOrDefault("LIMS_BROKER") ?? Servers.Of(Home, Setup).Broker;

    public async ValueTask InitializeAsync()
    {
        Settings["LIMS_HOME"] = Home.Root;
        // Tests stop parts, and look at what happens meanwhile.
        Environment.SetEnvironmentVariable("LIMS_KEEPER_SECONDS", "0");
        if (IsQuickRun) return;
        if (await DockerServers.EngineAnswers(CancellationToken.None)) await StartContainers();
        await Json("up");
    }

    public async ValueTask DisposeAsync()
    {
        if (!IsQuickRun) await Json("down");
        foreach (var container in containers) await container.DisposeAsync();
        Folder.Dispose();
    }

    internal Connection Connect(string? token = null) => Connection.Local(Home, Cancel, token);

    public string Token(string user, params string[] roles) => new Keys(Home).Token(user, roles, TimeSpan.FromHours(1));

    public Terminal As(string user, params string[] roles) => new() { Settings = { ["LIMS_HOME"] = Home.Root, ["LIMS_TOKEN"] = Token(user, roles) } };

    /// <summary>A small simulated recording unlike any other.</summary>
    public string NewRecording(bool response = false) => Recordings.Simulate(Folder[$"{++seed}.edf"], new() { Seed = seed, FieldResponse = response ? 60 : 0 });

    public Task<JsonNode> Import(string file, string study, string subject = "S1", params string[] more) =>
        Json(["import", file, "--study", study, "--subject", subject, "--protocol", "electric-2009", "--create", .. more]);

    public async Task<List<JsonNode>> Log(string id) => [.. (await Json("audit", "log", id))["events"].Items()];

    /// <summary>Runs a statement as the database's owner, and returns its first value.</summary>
    public async Task<object?> Sql(string sql, params object[] values)
    {
        await using var database = NpgsqlDataSource.Create(OwnerDatabase);
        await using var command = database.CreateCommand(sql);
        foreach (var value in values) command.Parameters.Add(new() { Value = value });
        return await command.ExecuteScalarAsync(Cancel);
    }

    /// <summary>A new analysis with a response, once its study's trail is clean and the checkpoint holds its seal.</summary>
    public async Task<(string Id, string Recording)> Analysed(string study, string subject = "S1")
    {
        using var lims = Connect();
        var details = new V1.ImportDetails { Study = study, Subject = subject, Create = true, Protocol = new() { Name = "electric-2009" } };
        var reply = await lims.Import(details, [NewRecording(true)], Cancel);
        var seal = $"reporting.analysis.{reply.AnalysisId}/1";
        await Eventually(async () => await Sql("select count(*) from reporting_views.mt_doc_ledger where covers = $1", seal) is 1L, "the checkpoint");
        await Eventually(async () => await lims.Audit.VerifyAsync(new() { Id = study }) is { Ok: true, Notes.Count: 0 }, "a clean trail");
        return (reply.AnalysisId, reply.RecordingId);
    }

    public async Task<List<string>> FlawsOf(string id)
    {
        var outcome = await Run("audit", "verify", id, "--json");
        Assert.Equal(1, outcome.Code);
        return [.. outcome.Json["flaws"].Items().Select(flaw => flaw["where"].Text())];
    }

    public async Task<string> Page(string address)
    {
        using var http = new HttpClient(new SocketsHttpHandler { UseProxy = false }) { BaseAddress = new(Setup.HttpAddress(Services.Reporting)) };
        http.DefaultRequestHeaders.Authorization = new("Bearer", Token("anna", Roles.Analyst));
        return await http.GetStringAsync(address, Cancel);
    }

    /// <summary>Runs on a rig file of the lab's own, and then goes back to the simulated rig.</summary>
    public async Task WithRig(string rigFile, Func<Task> test)
    {
        await File.WriteAllTextAsync(Home["rig.yaml"], rigFile, Cancel);
        try
        {
            await RestartRig();
            await test();
        }
        finally
        {
            File.Delete(Home["rig.yaml"]);
            await RestartRig();
        }

        async Task RestartRig()
        {
            foreach (var part in new[] { Services.RigControl, LocalGuard.Name, LocalSimulator.Name }) await new Daemon(Home, part).Stop(Cancel);
            await Json("up");
        }
    }

    public async Task Kill(string part)
    {
        var daemon = new Daemon(Home, part);
        Process.GetProcessById(daemon.Pid!.Value).Kill();
        await Eventually(() => Task.FromResult(daemon.Pid is null), $"{part} to end");
    }

    private async Task StartContainers()
    {
        // The reaper would listen on every interface; the containers are removed when the tests end.
        DotNet.Testcontainers.Configurations.TestcontainersSettings.ResourceReaperEnabled = false;
        var postgres = new PostgreSqlBuilder("postgres:17").WithCommand("-c", "max_connections=300").WithCreateParameterModifier(OnLoopback).Build();
        var rabbit = new RabbitMqBuilder("rabbitmq:4.2").WithCreateParameterModifier(OnLoopback).Build();
        containers.AddRange(postgres, rabbit);
        await Task.WhenAll(containers.Select(container => container.StartAsync()));
        (Settings["LIMS_DATABASE"], Settings["LIMS_BROKER"]) = (postgres.GetConnectionString(), rabbit.GetConnectionString());
        // Some tests start replicas from this process.
        foreach (var name in new[] { "LIMS_DATABASE", "LIMS_BROKER" }) Environment.SetEnvironmentVariable(name, Settings[name]);
    }

    private static void OnLoopback(Docker.DotNet.Models.CreateContainerParameters container)
    {
        foreach (var binding in container.HostConfig!.PortBindings!.Values.SelectMany(bindings => bindings)) binding.HostIP = "127.0.0.1";
    }
}

/// <summary>Tests that share the installation run one at a time, since some of them kill its parts.</summary>
[CollectionDefinition(DisableParallelization = true)]
public sealed class InTheLab : ICollectionFixture<Lab>;

/// <summary>Each of these classes starts an empty installation of its own.</summary>
[CollectionDefinition(DisableParallelization = true)]
public sealed class InANewLab;
