using System.Diagnostics;
using Grpc.Core;
using Grpc.Net.Client;
using Lims.Bench;
using Lims.Contracts;
using Lims.Contracts.Events;
using Lims.Contracts.Trail;
using Lims.Installation;

namespace Lims.Tests.Installed;

[Collection<InANewLab>, Trait("lane", "rig")]
public partial class HealingTests(Lab lab) : IClassFixture<Lab>
{
    [Fact]
    public async Task Work_that_a_wiped_broker_held_is_seen_to_wait_and_is_driven_again()
    {
        Assert.SkipUnless(lab.Setup.Servers == ServerKind.Private, "This test wipes the folder of a private RabbitMQ.");
        await lab.Kill(Services.Preprocessing);
        var id = (await lab.Import(lab.NewRecording(response: true), "wiped"))["id"].Text();
        await Eventually(async () => (await lab.Run("status")).Out.Contains($"The oldest waiting work is analysis {id}"), "the analysis to wait");
        using var waiting = Process.Start(lab.StartInfo("result", id, "--wait"))!;
        await Eventually(async () => (await waiting.StandardError.ReadLineAsync(Cancel))!.Contains("preprocessing does not answer"), "the reason");

        await lab.Kill(Servers.Rabbit);
        var rigControl = new LocalService(lab.Home, lab.Setup, Services.RigControl, Services.RigControl);
        await Eventually(async () => !await rigControl.IsReady(Cancel), "a service without a queue to miss the broker");
        Directory.Delete(lab.Home[Servers.Rabbit, "mnesia"], recursive: true);
        await lab.Json("up");

        Assert.Equal("done", (await lab.Json("result", id, "--wait"))["state"].Text());
        await waiting.StandardOutput.ReadToEndAsync(Cancel);
        await waiting.WaitForExitAsync(Cancel);
        Assert.Equal(0, waiting.ExitCode);
        Assert.Single(await lab.Log(id), e => e["type"].Text() == "verdict-reached");
        await Eventually(async () => (await lab.Run("audit", "verify", "wiped")).Code == 0, "a clean trail");
        await Eventually(async () => (await lab.Run("status", "--longest-wait", "0")).Code == 0, "no work to wait");
    }

    [Fact]
    public async Task After_a_full_disk_the_keeper_mends_the_broker_and_starts_what_has_ended()
    {
        Assert.SkipUnless(lab.Setup.Servers == ServerKind.Private, "This test fills the disk of a private RabbitMQ.");
        var (rabbit, keeper) = (new PrivateRabbit(lab.Home, lab.Setup), new Keeper(lab.Home));
        await rabbit.Wipe(Cancel);
        var disk = await ScratchDisk.Mount(lab.Home[Servers.Rabbit], lab.Folder["rabbit.disk"], 512 << 20, Cancel);
        try
        {
            await lab.Json("up");
            Assert.SkipWhen(disk is null, "Only root can mount a small disk.");
            await Eventually(() => BrokerProbe.TakesMessages(lab.Broker, Cancel), "the broker");
            await disk.FullWhile(Eventually(async () => !await BrokerProbe.TakesMessages(lab.Broker, Cancel), "the broker to fail"), Cancel);
            var id = (await lab.Import(lab.NewRecording(), "full"))["id"].Text();
            await lab.Kill(Services.Statistics);

            var eager = new Dictionary<string, string> { ["LIMS_HOME"] = lab.Home.Root, ["LIMS_KEEPER_SECONDS"] = "1" };
            keeper.Daemon.Start(new(Daemon.Dotnet("lims").Words[0], Terminal.Program, "keep") { Environment = eager });
            await Eventually(async () => (await lab.Run("result", id, "--json")).Out.Contains("\"done\""), "the result");
        }
        finally
        {
            using (await lab.Home.Lock(Cancel)) await keeper.Daemon.Stop(Cancel);
            await rabbit.Daemon.Stop(Cancel, "KILL");
            if (disk is not null) await disk.DisposeAsync();
            await lab.Json("up");
        }
    }

    [Fact]
    public async Task An_event_larger_than_the_broker_takes_reaches_the_ledger()
    {
        var stream = Streams.StudyAnalysis(Services.Statistics, "00000000000000a1");
        var large = Chain.Extend(stream, null, new("someone", new()), DateTimeOffset.UtcNow, [new AnalysisFailed(new string('x', 17 << 20))]).Single();
        await using var store = Marten.DocumentStore.For(options => Hosting.Events.EventStoreSetup.Configure(options, Services.Statistics, lab.OwnerDatabase));
        await using var session = store.LightweightSession();
        session.Events.Append(stream, large);
        await session.SaveChangesAsync(Cancel);

        await Eventually(async () => await lab.Sql("select count(*) from reporting_views.mt_doc_ledger where id = $1", large.Id) is 1L, "the large event");
        Assert.Single(Directory.GetFiles(lab.Home["blobs", "notes"], "derived-parcel-*"));
    }

    [Fact]
    public async Task No_route_answers_an_empty_request_with_an_unknown_error()
    {
        var (token, unexplained) = (lab.Token("someone", [.. Roles.OfPeople, Roles.RigControl, Roles.Reporting]), new List<string>());
        foreach (var host in Services.All)
        {
            using var channel = GrpcChannel.ForAddress(lab.Setup.GrpcAddress(host), new() { HttpHandler = new SocketsHttpHandler { UseProxy = false } });
            var routes = await AccessTests.RoutesOf(lab, host);
            foreach (var (service, method) in routes.Where(route => route.Service.StartsWith("lims.", StringComparison.Ordinal)))
            {
                if (await AccessTests.Call(channel, service, method, token, message: []) == StatusCode.Unknown) unexplained.Add($"{service}/{method}");
            }
        }
        Assert.True(unexplained.Count == 0, string.Join(", ", unexplained));
    }
}
