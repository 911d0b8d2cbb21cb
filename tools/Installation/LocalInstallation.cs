using Lims.Hosting.Events;

namespace Lims.Installation;

internal enum PartState { Stopped, NotReady, Ready }

internal sealed record Part(string Name, PartState State, string? Address, string? Http, int? Pid);

/// <summary>Starts and stops a local installation.</summary>
internal sealed class LocalInstallation(Home home)
{
    /// <param name="tell">Hears what is being waited for.</param>
    public async Task Up(Action<string> tell, CancellationToken cancel)
    {
        if (OperatingSystem.IsWindows()) throw new ServersUnavailableException("A local installation needs Linux or macOS; on Windows, use WSL.");
        using var turn = await home.Lock(cancel);
        var setup = Setup.Load(home) ?? new(await Servers.Choose(tell, cancel), [], []) { IsScrubbed = true };
        var servers = Servers.Of(home, setup);
        tell($"Starting Lims in {home.Root}…");
        await new LocalSimulator(home, setup).Start(cancel);

        // The guard switches the outputs off, whether or not the rest can start.
        var guard = new LocalGuard(home, setup);
        setup.Save(home);
        await guard.Start(cancel);
        if (setup.Servers == ServerKind.Private) await DebianPackages.EnsureServers(tell, cancel);
        await servers.Start(cancel);
        await Migrate(setup, servers, cancel);
        new Keys(home).Ensure();
        await servers.WaitForBroker(cancel);

        await guard.WaitUntilReady(cancel);
        var services = LocalService.All(home, setup);
        foreach (var service in services.Where(service => service.Daemon.Pid is null)) service.ClaimPorts();
        setup.Save(home);
        foreach (var service in services.Where(service => service.Daemon.Pid is null)) service.Start(servers);
        await Task.WhenAll(services.Select(service => service.Daemon.WaitUntil(() => service.IsReady(cancel), cancel)));
        new Keeper(home).Start();
        if (setup.IsScrubbed || setup.Servers == ServerKind.Outside) return;

        // Acquisition is ready only once it has encrypted them.
        await DatabaseScrub.Run(servers.Database, cancel);
        setup.IsScrubbed = true;
        setup.Save(home);
    }

    public async Task Down(CancellationToken cancel)
    {
        if (!Directory.Exists(home.Root)) return;
        using var turn = await home.Lock(cancel);
        if (Setup.Load(home) is not { } setup) return;
        await new Keeper(home).Daemon.Stop(cancel);
        await Task.WhenAll(LocalService.All(home, setup).Select(service => service.Daemon.Stop(cancel)));
        await new LocalGuard(home, setup).Daemon.Stop(cancel);
        await Task.WhenAll(Servers.Of(home, setup).Stop(cancel), new LocalSimulator(home, setup).Daemon.Stop(cancel));
    }

    public async Task<IReadOnlyList<Part>> Status(CancellationToken cancel)
    {
        var setup = Setup.Need(home);
        var servers = new[] { Servers.Postgres, Servers.Rabbit, LocalSimulator.Name }.Where(setup.Ports.ContainsKey)
            .Where(name => name != LocalSimulator.Name || !File.Exists(home["rig.yaml"])).Select(async name =>
        {
            var (port, pid) = (setup.Ports[name], new Daemon(home, name).Pid);
            return new Part(name, StateOf(await Setup.Answers(port, cancel), pid), $"127.0.0.1:{port}", null, pid);
        });
        var services = LocalService.All(home, setup).Select(async service => new Part(
            service.Name, StateOf(service.Daemon.Pid is not null && await service.IsReady(cancel), service.Daemon.Pid),
            setup.GrpcAddress(service.Service), setup.HttpAddress(service.Service), service.Daemon.Pid));
        var guard = new LocalGuard(home, setup);
        var guarding = new Part(LocalGuard.Name, StateOf(guard.Answers(), guard.Daemon.Pid), guard.Socket, null, guard.Daemon.Pid);
        return [.. await Task.WhenAll([.. servers, .. services]), guarding];
    }

    private static PartState StateOf(bool answers, int? pid) => answers ? PartState.Ready : pid is null ? PartState.Stopped : PartState.NotReady;

    private async Task Migrate(Setup setup, Servers servers, CancellationToken cancel)
    {
        var build = typeof(Migration).Module.ModuleVersionId.ToString();
        if (setup.MigratedBy == build) return;
        await Migration.Run(servers.Database, setup.Password, cancel);
        setup.MigratedBy = build;
        setup.Save(home);
    }
}
