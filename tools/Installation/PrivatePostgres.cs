namespace Lims.Installation;

internal sealed class PrivatePostgres(Home home, Setup setup)
{
    private const string Debian = "/usr/lib/postgresql";

    private readonly Daemon daemon = new(home, Servers.Postgres);

    /// <summary>
    /// PostgreSQL refuses root, and the account that it then runs as cannot walk through a private home.
    /// So root opens the folder and hands it over as a descriptor.
    /// </summary>
    private string Folder => Environment.IsPrivilegedProcess ? "/proc/self/fd/9" : home[Servers.Postgres];

    /// <summary>A program of the given major version, or else of the newest.</summary>
    public static string? Find(string program, string? version = null) => Launch.Find(
        program,
        (Directory.Exists(Debian) ? Directory.GetDirectories(Debian) : [])
            .OrderByDescending(folder => Path.GetFileName(folder) == version).ThenByDescending(folder => folder.Length).ThenByDescending(folder => folder)
            .Select(folder => Path.Combine(folder, "bin")));

    public async Task Start(CancellationToken cancel)
    {
        if (daemon.Pid is null)
        {
            var (port, password) = (setup.Claim(Servers.Postgres), setup.Password(Servers.Postgres));
            setup.Save(home);
            if (!Directory.Exists(home[Servers.Postgres, "data"])) await Initialise(password, cancel);
            // After a kill, this names a process that may linger unreaped, and PostgreSQL would take it for a running server.
            File.Delete(home[Servers.Postgres, "data", "postmaster.pid"]);
            daemon.Start(AsOwner(
                "postgres", "-D", $"{Folder}/data", "-p", $"{port}", "-c", "listen_addresses=127.0.0.1", "-c", "unix_socket_directories=", "-c",
                "max_connections=300"));
        }
        var probe = new Launch(Find("pg_isready")!, "-q", "-h", "127.0.0.1", "-p", $"{setup.Ports[Servers.Postgres]}", "-U", Servers.User, "-d", "postgres");
        await daemon.WaitUntil(async () => (await probe.Run(cancel)).Code == 0, cancel);
    }

    public Task Stop(CancellationToken cancel) => daemon.Stop(cancel, "INT");

    private async Task Initialise(string password, CancellationToken cancel)
    {
        var folder = home.Folder(Servers.Postgres);
        var (fresh, passwordFile) = (Path.Combine(folder, "fresh"), Path.Combine(folder, "password"));
        if (Directory.Exists(fresh)) Directory.Delete(fresh, recursive: true);
        Directory.CreateDirectory(fresh);
        Home.WritePrivate(passwordFile, password);
        if (Environment.IsPrivilegedProcess)
            await new Launch("chown", "-R", "postgres:", folder).Must("Handing the database's folder to the postgres account", cancel);
        await AsOwner("initdb", "-D", $"{Folder}/fresh", "-E", "UTF8", "--locale=C", "-U", Servers.User, "-A", "scram-sha-256", $"--pwfile={Folder}/password")
            .Must("Creating the database", cancel);
        File.Delete(passwordFile);
        Directory.Move(fresh, Path.Combine(folder, "data"));
    }

    private Launch AsOwner(string program, params string[] arguments)
    {
        var versionFile = home[Servers.Postgres, "data", "PG_VERSION"];
        string[] words = [Find(program, File.Exists(versionFile) ? File.ReadAllText(versionFile).Trim() : null)!, .. arguments];
        string[] dropRoot =
            ["/bin/sh", "-c", """exec 9<"$1"; shift; exec setpriv --reuid=postgres --regid=postgres --clear-groups "$@" """, "sh", home[Servers.Postgres]];
        return new(Environment.IsPrivilegedProcess ? [.. dropRoot, .. words] : words) { Environment = { ["LC_ALL"] = "C" } };
    }
}
