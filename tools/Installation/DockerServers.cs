using Lims.Contracts;

namespace Lims.Installation;

/// <summary>The servers of <c>infra/compose.yaml</c>, as a Compose project of this installation's own.</summary>
internal sealed class DockerServers(Home home, Setup setup) : Servers(setup)
{
    public static async Task<bool> EngineAnswers(CancellationToken cancel)
    {
        using var patience = CancellationTokenSource.CreateLinkedTokenSource(cancel);
        patience.CancelAfter(TimeSpan.FromSeconds(10));
        try
        {
            return (await new Launch("docker", "version").Run(patience.Token)).Code == 0
                && (await new Launch("docker", "compose", "version").Run(patience.Token)).Code == 0;
        }
        catch (OperationCanceledException) when (!cancel.IsCancellationRequested)
        {
            return false;
        }
    }

    public override async Task Start(CancellationToken cancel)
    {
        if (!await EngineAnswers(cancel))
            throw new ServersUnavailableException("This installation keeps its data in Docker, and no engine answers; start Docker.");
        if (!Setup.Ports.ContainsKey(Postgres)) _ = (Setup.Claim(Postgres), Setup.Claim(Rabbit), Database, Broker);
        Setup.Save(home);
        await Compose(cancel, "up", "--detach", "--wait");
    }

    public override Task Stop(CancellationToken cancel) => Compose(cancel, "down");

    private async Task Compose(CancellationToken cancel, params string[] arguments)
    {
        using var compose = new StreamReader(typeof(DockerServers).Assembly.GetManifestResourceStream("compose.yaml")!);
        await new Launch(["docker", "compose", "--project-name", $"lims-{Hashes.IdFrom(Setup.Password(Postgres))[..8]}", "--file", "-", .. arguments])
        {
            Environment =
            {
                ["LIMS_DATABASE_PORT"] = $"{Setup.Ports[Postgres]}",
                ["LIMS_DATABASE_PASSWORD"] = Setup.Password(Postgres),
                ["LIMS_BROKER_PORT"] = $"{Setup.Ports[Rabbit]}",
                ["LIMS_BROKER_PASSWORD"] = Setup.Password(Rabbit),
            },
        }.Must("Docker Compose", cancel, await compose.ReadToEndAsync(cancel));
    }
}
