using Lims.Contracts;

namespace Lims.Installation;

/// <summary>
/// Does for a local installation what a cluster does for its pods: starts a part that has ended, and replaces a broker that takes no messages.
/// It acts when two looks in a row find fault, and never while the disk is full.
/// </summary>
internal sealed class Keeper(Home home)
{
    public const string Name = "keeper";

    private const string Setting = "LIMS_KEEPER_SECONDS";
    private const long RoomToStart = 128 << 20;

    public Daemon Daemon => new(home, Name);

    /// <summary>Zero where none is wanted.</summary>
    private static TimeSpan BetweenLooks => Environment.GetEnvironmentVariable(Setting) switch
    {
        null or "" => TimeSpan.FromSeconds(10),
        var text when ushort.TryParse(text, out var seconds) => TimeSpan.FromSeconds(seconds),
        var text => throw new RefusedException($"{Setting} must be a whole number of seconds, not {Words.Quote(text)}."),
    };

    public void Start()
    {
        if (BetweenLooks > TimeSpan.Zero && Daemon.Pid is null)
            Daemon.Start(Daemon.Dotnet("lims", "keep") with { Environment = new() { ["LIMS_HOME"] = home.Root, ["DOTNET_EnableDiagnostics"] = "0" } });
    }

    public async Task Run(Action<string> tell, CancellationToken cancel)
    {
        var earlier = new List<string>();
        while (BetweenLooks > TimeSpan.Zero && Setup.Load(home) is not null)
        {
            try
            {
                var faulty = await Faulty(cancel);
                var lasting = HasRoom() ? faulty.Intersect(earlier).ToList() : [];
                earlier = lasting.Count > 0 ? [] : faulty;
                if (lasting.Count > 0) await Mend(lasting, tell, cancel);
            }
            catch (Exception failure) when (!cancel.IsCancellationRequested)
            {
                Note(tell, $"That failed, and is tried again: {failure.Message}");
            }
            await Task.Delay(BetweenLooks, cancel);
        }
    }

    private static void Note(Action<string> tell, string sentence)
    {
        try
        {
            tell($"{DateTimeOffset.UtcNow:O} {sentence}");
        }
        catch (IOException)
        {
            // The log lies on the disk that is full.
        }
    }

    private bool HasRoom() =>
        new[] { home.Root, home[Servers.Rabbit] }.Where(Directory.Exists).All(folder => new DriveInfo(folder).AvailableFreeSpace >= RoomToStart);

    private async Task<List<string>> Faulty(CancellationToken cancel)
    {
        var setup = Setup.Need(home);
        var ownsServers = setup.Servers == ServerKind.Private;
        string[] parts = [.. Services.All, LocalGuard.Name, .. ownsServers ? new[] { Servers.Postgres } : []];
        var faulty = parts.Where(part => new Daemon(home, part).Pid is null).ToList();
        if (ownsServers && !await IsBrokerBooting(setup, cancel) && !await BrokerProbe.TakesMessages(Servers.Of(home, setup).Broker, cancel))
            faulty.Add(Servers.Rabbit);
        return faulty;
    }

    private async Task<bool> IsBrokerBooting(Setup setup, CancellationToken cancel) =>
        new Daemon(home, Servers.Rabbit).IsStarting && !await Setup.Answers(setup.Ports[Servers.Rabbit], cancel);

    private async Task Mend(List<string> parts, Action<string> tell, CancellationToken cancel)
    {
        using (await home.Lock(cancel))
        {
            // A command may have held the lock to start them.
            parts = [.. parts.Intersect(await Faulty(cancel))];
            if (parts.Count == 0) return;
            Note(tell, $"Starting {Words.List(parts)} again.");
            if (parts.Contains(Servers.Rabbit)) await MendBroker(tell, cancel);
        }
        await new LocalInstallation(home).Up(sentence => Note(tell, sentence), cancel);
    }

    /// <summary>Its data may be left unreadable. They can go, since the services then send their events again.</summary>
    private async Task MendBroker(Action<string> tell, CancellationToken cancel)
    {
        var setup = Setup.Need(home);
        var rabbit = new PrivateRabbit(home, setup);
        await rabbit.Daemon.Stop(cancel, "KILL");
        try
        {
            await rabbit.Start(cancel);
            await rabbit.WaitUntilReady(cancel);
            if (await BrokerProbe.TakesMessages(Servers.Of(home, setup).Broker, cancel)) return;
        }
        catch (RefusedException failure)
        {
            Note(tell, failure.Message);
        }
        if (!HasRoom()) return;
        Note(tell, "The broker still takes no message, so it starts without its data.");
        await rabbit.Wipe(cancel);
    }
}
