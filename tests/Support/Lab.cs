using System.Diagnostics;
using System.Text.Json.Nodes;
using DotNet.Testcontainers.Containers;
using Lims.Cli.Remote;
using Lims.Installation;
using Lims.Signals;
using Testcontainers.PostgreSql;
using Testcontainers.RabbitMq;

namespace Lims.Tests.Support;

/// <summary>A whole installation on real PostgreSQL and RabbitMQ: containers where Docker answers, private servers otherwise.</summary>
public sealed class Lab : Terminal, IAsyncLifetime
{
    private readonly List<IContainer> containers = [];
    private ulong seed = 100;

    internal ScratchFolder Folder { get; } = new();

    public bool IsCalibrated { get; set; }

    internal Home Home => new(Folder["home"]);

    internal Setup Setup => Setup.Load(Home)!;

    public string OwnerDatabase => Settings.GetValueOrDefault("LIMS_DATABASE") ?? Servers.Of(Home, Setup).Database;

    public string Broker => Settings.GetValueOrDefault("LIMS_BROKER") ?? Servers.Of(Home, Setup).Broker;

    public async ValueTask InitializeAsync()
    {
        Settings["LIMS_HOME"] = Home.Root;
        if (await DockerServers.EngineAnswers(CancellationToken.None)) await StartContainers();
        await Json("up");
    }

    public async ValueTask DisposeAsync()
    {
        await Json("down");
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
        var rabbit = new RabbitMqBuilder("rabbitmq:4.1").WithCreateParameterModifier(OnLoopback).Build();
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
