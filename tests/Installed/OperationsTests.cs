using System.Collections.Concurrent;
using System.Net;
using System.Text;
using System.Text.Json.Nodes;
using Grpc.Core;
using Grpc.Core.Interceptors;
using Lims.Bench;
using Lims.Cli.Remote;
using Lims.Contracts;
using Lims.Installation;

namespace Lims.Tests.Installed;

[Collection<InTheLab>, Trait("lane", "rig")]
public class OperationsTests(Lab lab)
{
    private static readonly string[] Chain =
        [Services.Acquisition, Services.Preprocessing, Services.RecurrenceAnalysis, Services.Statistics, Services.Reporting];

    private async Task Restart(IEnumerable<string> names, Dictionary<string, string?>? settings = null)
    {
        var services = LocalService.All(lab.Home, lab.Setup).FindAll(service => names.Contains(service.Name));
        await Task.WhenAll(services.Select(service => service.Daemon.Stop(Cancel)));
        await Task.WhenAll(services.Select(service => service.Join(settings, Cancel)));
    }

    private async Task<JsonNode> VitalsOf(string service) =>
        (await lab.Json("status", "--longest-wait", "86400"))["vitals"].Items().Single(vitals => vitals["service"].Text() == service);

    [Fact]
    public async Task Killed_parts_and_repeated_messages_lose_and_double_nothing()
    {
        string[] victims = lab.Setup.Servers == ServerKind.Private
            ? ["preprocessing-2", Servers.Postgres, Servers.Rabbit]
            : ["preprocessing-2", "acquisition", "reporting"];
        var counts = await new FaultRun(lab.Home, lab.Broker, seed: 1, Cancel).Run(15, victims);
        Assert.Equal((15, 15, 15, 15, true), (counts.Accepted, counts.ExactlyOneResult, counts.EqualToOffline, counts.Verified, counts.StudyVerified));
        Assert.True(counts.FailedMessages.Count == 0, string.Join('\n', counts.FailedMessages));
        Assert.True(counts.Repeated > 0);
    }

    [Fact]
    public async Task A_relay_whose_progress_another_replica_has_moved_goes_on()
    {
        await lab.Import(lab.NewRecording(), "overtaken", "S1", "--wait");
        await using var database = Npgsql.NpgsqlDataSource.Create(lab.OwnerDatabase);
        await using var move = database.CreateCommand("update statistics.mt_event_progression set last_seq_id = last_seq_id - 1 where name = 'relay:All'");
        Assert.Equal(1, await move.ExecuteNonQueryAsync(Cancel));
        // The first analysis is sent before its progress is refused; only the second needs the relay back.
        foreach (var subject in new[] { "S2", "S3" })
            Assert.Equal("done", (await lab.Import(lab.NewRecording(), "overtaken", subject, "--wait"))["state"].Text());
    }

    [Fact]
    public async Task The_tombstone_of_a_failed_write_is_neither_relayed_nor_read()
    {
        await using var store = Marten.DocumentStore.For(options => Hosting.Events.EventStoreSetup.Configure(options, Services.Statistics, lab.OwnerDatabase));
        await using var session = store.LightweightSession();
        session.Events.Append("mt_tombstone", new JasperFx.Events.Tombstone());
        await session.SaveChangesAsync(Cancel);
        await lab.Import(lab.NewRecording(), "tombstone", "S1", "--wait");

        using var lims = lab.Connect();
        using var read = new V1.EventStore.EventStoreClient(lims.To(Services.Statistics)).ReadEvents(new(), cancellationToken: Cancel);
        Assert.DoesNotContain(await read.ResponseStream.ReadAllAsync(Cancel).ToListAsync(Cancel), e => e.StoredIn == "mt_tombstone");
        await Eventually(async () => (int)(await VitalsOf(Services.Reporting))["queued"]! == 0, "the queue to empty");
        Assert.DoesNotContain("mt_tombstone", await File.ReadAllTextAsync(lab.Home["logs", "reporting.log"], Cancel));
    }

    [Fact]
    public async Task A_store_that_fails_in_mid_import_refuses_it_and_keeps_nothing()
    {
        var file = lab.NewRecording();
        var blobs = new Lims.Signals.MemoryBlobs();
        var recording = Acquisition.Core.Recordings.Sealing.Seal(Acquisition.Core.Formats.RecordingFiles.Open(file), blobs);
        var id = Acquisition.Core.Recordings.Sealing.RecordingId("full", recording.Hash);
        // A folder in the last channel's place stops the store, even for root, after the other blobs have been written.
        foreach (var form in new[] { "", ".packed" }) Directory.CreateDirectory(lab.Home["blobs", id, recording.Signals.Channels[^1].Data.Blob + form]);
        Assert.Contains(
            "full or cannot be written", await lab.Refused("import", file, "--study", "full", "--subject", "S1", "--protocol", "electric-2009", "--create"));
        Assert.False(Directory.Exists(lab.Home["blobs", id]));
        Assert.Contains("no analysis", await lab.Refused("result", id));
        Assert.Equal(id, (await lab.Import(file, "full", "S1", "--wait"))["recording"].Text());
    }

    [Fact]
    public async Task A_message_that_keeps_failing_holds_up_no_other_and_can_be_sent_again()
    {
        await lab.Kill(Services.Preprocessing);
        var stuck = await lab.Import(lab.NewRecording(), "stuck");
        var (folder, away) = (lab.Home["blobs", stuck["recording"].Text()], lab.Folder["away"]);
        Directory.Move(folder, away);
        await Restart([Services.Preprocessing]);
        Assert.Equal("done", (await lab.Import(lab.NewRecording(), "stuck", "S2", "--wait"))["state"].Text());

        await Eventually(async () => (int)(await VitalsOf(Services.Preprocessing))["failed"]! == 1, "the message to fail");
        var failed = (await lab.Json("failed", "list"))["messages"].Items().Single();
        Assert.Contains(stuck["recording"].Text(), failed["event"].Text());
        Assert.Contains("is missing", failed["reason"].Text());
        Assert.Contains("That is longer than 1 s.", await lab.Refused("status", "--longest-wait", "1"));
        if (Directory.Exists(folder)) Directory.Delete(folder, recursive: true);
        Directory.Move(away, folder);
        await Eventually(async () => (await lab.Json("failed", "retry"))["messages"]!.AsArray().Count == 1, "the message to be sent again");
        Assert.Equal("done", (await lab.Json("result", stuck["id"].Text(), "--wait"))["state"].Text());
        await Eventually(
            async () => await VitalsOf(Services.Preprocessing) is var v && ((int)v["failed"]!, (int)v["relayLag"]!, (int)v["analyses"]!) == (0, 0, 2), "calm");
    }

    [Fact]
    public async Task With_blobs_in_s3_one_trace_runs_from_the_upload_to_the_seal_and_metrics_reach_the_collector()
    {
        using var s3 = await Outsider.S3(lab.Folder["s3"]);
        using var collector = new HttpListener { Prefixes = { $"http://127.0.0.1:{Outsider.FreePort()}/" } };
        var received = Collect(collector);
        await Restart(Chain, new()
        {
            ["Lims__Blobs"] = "s3://lims",
            ["Lims__S3__Endpoint"] = s3.Address,
            ["Lims__S3__AccessKey"] = Outsider.S3Key,
            ["Lims__S3__SecretKey"] = Outsider.S3Key,
            ["OTEL_EXPORTER_OTLP_ENDPOINT"] = collector.Prefixes.Single(),
            ["OTEL_EXPORTER_OTLP_PROTOCOL"] = "http/protobuf",
            ["OTEL_BSP_SCHEDULE_DELAY"] = "200",
            ["OTEL_METRIC_EXPORT_INTERVAL"] = "3000",
        });
        try
        {
            using var lims = lab.Connect();
            var trace = Guid.NewGuid().ToByteArray();
            var traced = lims.To(Services.Acquisition)
                .Intercept(headers => [.. headers, new("traceparent", $"00-{Convert.ToHexStringLower(trace)}-00000000000000a1-01")]);
            using var upload = new V1.Recordings.RecordingsClient(traced).Import(cancellationToken: Cancel);
            await upload.RequestStream.WriteAsync(new() { Details = Workload.Into("traced") }, Cancel);
            await upload.RequestStream.WriteAsync(
                new() { Piece = new() { Data = Google.Protobuf.ByteString.CopyFrom(File.ReadAllBytes(lab.NewRecording(response: true))) } }, Cancel);
            await upload.RequestStream.CompleteAsync();
            Assert.True((await lims.Await((await upload).AnalysisId, Cancel)).Response);
            await lab.Json("audit", "verify", "traced");
            Assert.False(Directory.Exists(lab.Home["blobs", (await upload).RecordingId]));

            Task Arrives(string service, byte[] sought) => Eventually(
                () => Task.FromResult(
                    received.Any(body => body.AsSpan().IndexOf(Encoding.UTF8.GetBytes($"lims-{service}")) >= 0 && body.AsSpan().IndexOf(sought) >= 0)),
                $"{service} to export {Encoding.UTF8.GetString(sought)}");
            foreach (var service in Chain) await Arrives(service, trace);
            foreach (var metric in new[] { "stage.duration", "queue.depth", "queue.failed", "relay.lag", "waiting.oldest" })
                await Arrives(Services.Statistics, Encoding.UTF8.GetBytes($"lims.{metric}"));
        }
        finally
        {
            await Restart(Chain);
        }
    }

    private static ConcurrentQueue<byte[]> Collect(HttpListener collector)
    {
        var received = new ConcurrentQueue<byte[]>();
        collector.Start();
        _ = Task.Run(async () =>
        {
            while (collector.IsListening)
            {
                var (call, body) = (await collector.GetContextAsync(), new MemoryStream());
                await call.Request.InputStream.CopyToAsync(body);
                received.Enqueue(body.ToArray());
                call.Response.Close();
            }
        });
        return received;
    }
}
