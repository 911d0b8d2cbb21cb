namespace Lims.Installation;

/// <summary>A RabbitMQ node that reads no system-wide settings and listens, like its port mapper, on loopback only.</summary>
internal sealed class PrivateRabbit(Home home, Setup setup)
{
    private const string Node = "lims@localhost";

    private readonly Daemon portMapper = new(home, "epmd");

    /// <summary>Debian's program on the PATH is a wrapper that insists on the system's account.</summary>
    public static string? Program => Launch.Find("rabbitmq-server", "/usr/lib/rabbitmq/bin");

    public Daemon Daemon => new(home, Servers.Rabbit);

    public async Task Start(CancellationToken cancel)
    {
        if (Daemon.Pid is not null) return;
        if (portMapper.Pid is null) portMapper.Start(new("epmd", "-address", "127.0.0.1", "-port", $"{setup.Claim("epmd")}"));
        var (folder, distribution) = (home.Folder(Servers.Rabbit), setup.Claim("erlang"));
        Home.WritePrivate(Path.Combine(folder, "env.conf"), "");
        Home.WritePrivate(Path.Combine(folder, "enabled_plugins"), "[].\n");
        Home.WritePrivate(Path.Combine(folder, "rabbitmq.conf"), $"""
            listeners.tcp.1 = 127.0.0.1:{setup.Claim(Servers.Rabbit)}
            default_user = {Servers.User}
            default_pass = {setup.Password(Servers.Rabbit)}
            log.console = true
            log.console.level = warning
            log.file = false
            raft.wal_max_size_bytes = 32000000

            """);
        setup.Save(home);
        await portMapper.WaitUntil(() => Setup.Answers(setup.Ports["epmd"], cancel), cancel);
        Daemon.Start(new(Program!)
        {
            Environment =
            {
                ["HOME"] = folder,
                ["LANG"] = "C.UTF-8",
                // Makes the script replace itself with the server, so that the id on record is the server's own.
                ["RUNNING_UNDER_SYSTEMD"] = "true",
                ["RABBITMQ_NODENAME"] = Node,
                ["RABBITMQ_CONF_ENV_FILE"] = Path.Combine(folder, "env.conf"),
                ["RABBITMQ_CONFIG_FILE"] = Path.Combine(folder, "rabbitmq.conf"),
                ["RABBITMQ_ADVANCED_CONFIG_FILE"] = Path.Combine(folder, "advanced.config"),
                ["RABBITMQ_ENABLED_PLUGINS_FILE"] = Path.Combine(folder, "enabled_plugins"),
                ["RABBITMQ_MNESIA_BASE"] = Path.Combine(folder, "mnesia"),
                ["RABBITMQ_LOG_BASE"] = Path.Combine(folder, "log"),
                ["RABBITMQ_DIST_PORT"] = $"{distribution}",
                ["ERL_EPMD_PORT"] = $"{setup.Ports["epmd"]}",
                ["ERL_EPMD_ADDRESS"] = "127.0.0.1",
                // Without -sname the node listens on every interface for a moment while it boots.
                ["RABBITMQ_SERVER_ADDITIONAL_ERL_ARGS"] = $"-sname {Node} -start_epmd false -kernel inet_dist_use_interface {{127,0,0,1}} "
                    + $"-kernel inet_dist_listen_min {distribution} -kernel inet_dist_listen_max {distribution} +sbwt none +sbwtdcpu none +sbwtdio none",
            },
        });
    }

    public Task WaitUntilReady(CancellationToken cancel) => Daemon.WaitUntil(() => Setup.Answers(setup.Ports[Servers.Rabbit], cancel), cancel);

    public async Task Wipe(CancellationToken cancel)
    {
        await Daemon.Stop(cancel, "KILL");
        Directory.Delete(home.Folder(Servers.Rabbit, "mnesia"), recursive: true);
    }

    public async Task Stop(CancellationToken cancel)
    {
        await Daemon.Stop(cancel);
        await portMapper.Stop(cancel);
    }
}
