namespace Lims.Installation;

/// <summary>Servers started from installed programs, with their data under the installation's home.</summary>
internal sealed class PrivateServers(Home home, Setup setup) : Servers(setup)
{
    private readonly PrivatePostgres postgres = new(home, setup);
    private readonly PrivateRabbit rabbit = new(home, setup);

    public override async Task Start(CancellationToken cancel)
    {
        await rabbit.Start(cancel);
        await postgres.Start(cancel);
    }

    public override Task WaitForBroker(CancellationToken cancel) => rabbit.WaitUntilReady(cancel);

    public override Task Stop(CancellationToken cancel) => Task.WhenAll(rabbit.Stop(cancel), postgres.Stop(cancel));
}
