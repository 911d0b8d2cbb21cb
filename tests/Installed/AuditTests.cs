using System.Text.Json.Nodes;
using Lims.Cli.Remote;
using Lims.Contracts;
using Lims.Contracts.Trail;

namespace Lims.Tests.Installed;

[Collection<InTheLab>]
public class AuditTests(Lab lab)
{
    // As a careful administrator would: the service's store and the ledger are changed alike.
    [Theory, MemberData(nameof(Forgeries.Names), MemberType = typeof(Forgeries))]
    public async Task A_forged_database_is_caught_and_located(string forgery)
    {
        var (id, _) = await lab.Analysed($"forged-{forgery}");
        using var lims = lab.Connect();
        var before = await lims.History(id, Cancel);
        var (after, where) = Forgeries.Apply(forgery, before, id);
        foreach (var stream in before.GroupBy(e => e.Stream))
        {
            var kept = after.FindAll(e => e.Stream == stream.Key);
            foreach (var (was, now) in stream.Select((was, i) => (was, now: kept.ElementAtOrDefault(i))).Where(pair => !ReferenceEquals(pair.was, pair.now)))
            {
                var table = $"{was.Service}.mt_events";
                if (now is null) await lab.Sql($"delete from {table} where stream_id = $1 and version = $2", was.Stream, was.Position);
                else await lab.Sql($"update {table} set data = $3::jsonb where stream_id = $1 and version = $2", was.Stream, was.Position, Json.Write(now));
                if (kept.Find(e => e.Id == was.Id) is not { } copy) await lab.Sql("delete from reporting_views.mt_doc_ledger where id = $1", was.Id);
                else await lab.Sql(
                    "update reporting_views.mt_doc_ledger set data = jsonb_set(data, '{event}', $2::jsonb) where id = $1", was.Id, Json.Write(copy));
            }
        }
        Assert.Contains(where, await lab.FlawsOf($"forged-{forgery}"));
        Assert.Contains(where, await lab.FlawsOf(id));
        if (forgery != "analysis") return;

        await lab.Sql("delete from reporting.mt_events where stream_id = $1", Streams.Checkpoints("forged-analysis"));
        await lab.Sql("delete from reporting_views.mt_doc_ledger where stream = $1", Streams.Checkpoints("forged-analysis"));
        Assert.Contains(await lab.FlawsOf("forged-analysis"), flaw => flaw.StartsWith("reporting.checkpoints", StringComparison.Ordinal));
    }

    [Theory, InlineData("plain", ""), InlineData("packed", ".packed")]
    public async Task A_flipped_bit_in_a_stored_blob_is_caught_and_spoils_the_export_too(string form, string extension)
    {
        var (id, recording) = await lab.Analysed($"flipped-{form}");
        var blob = Directory.GetFiles(lab.Home["blobs", recording]).Where(path => Path.GetExtension(path) == extension)
            .MaxBy(path => new FileInfo(path).Length)!;
        var bytes = await File.ReadAllBytesAsync(blob, Cancel);
        bytes[bytes.Length / 2] ^= 1;
        await File.WriteAllBytesAsync(blob, bytes, Cancel);
        var (named, bundle) = ($"blob {Path.GetFileNameWithoutExtension(blob)}", lab.Folder[$"flipped-{form}.zip"]);
        Assert.Equal([named], await lab.FlawsOf(id));
        await lab.Json("audit", "export", id, "--out", bundle);
        Assert.Contains(named, await lab.FlawsOf(bundle));
    }

    [Fact]
    public async Task A_doctored_ledger_is_caught_and_mended_by_a_rebuild()
    {
        var (id, _) = await lab.Analysed("ledger");
        var result = await lab.Json("result", id);
        await lab.Sql(
            "update reporting_views.mt_doc_ledger set data = jsonb_set(data, '{event,data,response}', 'false') "
            + "where analysis = $1 and type = 'verdict-reached'", id);
        Assert.Contains(await lab.FlawsOf(id), flaw => flaw.StartsWith($"statistics.analysis.{id}", StringComparison.Ordinal));
        await lab.Sql("drop table reporting_views.mt_doc_ledger");
        await lab.Json("rebuild");
        await lab.Json("audit", "verify", id);
        Assert.True(JsonNode.DeepEquals(result, await lab.Json("result", id)));
    }

    [Fact]
    public async Task An_exported_session_verifies_and_replays_with_no_server()
    {
        await using var booth = await Booth.Seat(lab);
        var ended = await booth.Ended(await booth.Start(SessionTests.Brief));
        await booth.Lims.Await(ended.Analysis, Cancel);
        await lab.Json("audit", "export", ended.Session, "--out", lab.Folder["session.zip"]);

        var laptop = new Terminal();
        await laptop.Json("audit", "verify", lab.Folder["session.zip"], "--key", lab.Home["keys", "seal.public.pem"]);
        Assert.InRange((int)(await laptop.Json("audit", "replay", lab.Folder["session.zip"]))["analyses"]![0]!["decisions"]!, 50, 500);
        var calibrations = await laptop.Json("audit", "log", lab.Folder["session.zip"], "--service", "rigcontrol", "--type", "calibrated");
        Assert.Contains(calibrations["events"].Items(), e => e["data"]!["output"].Text() == "plates");
    }

    [Fact]
    public async Task Withdrawal_erases_the_signals_and_leaves_the_chain_verifiable()
    {
        var (id, recording) = await lab.Analysed("withdrawn");
        await lab.Json("subject", "withdraw", "S1", "--study", "withdrawn", "--yes");
        Assert.False(Directory.Exists(lab.Home["blobs", recording]));
        Assert.Equal(0L, await lab.Sql("select count(*) from acquisition_views.mt_doc_identity where id = $1", recording));

        await Eventually(async () => (await lab.Log(id)).Any(e => e["type"].Text() == "signals-erased"), "the trail to say so");
        Assert.Contains("erased", (await lab.Json("audit", "verify", id))["notes"]![0].Text());
        await lab.Json("report", id, "--out", lab.Folder["erased.html"]);
        Assert.DoesNotContain("<img", await File.ReadAllTextAsync(lab.Folder["erased.html"], Cancel));
        Assert.Contains("withdrawn", await lab.Refused("import", lab.NewRecording(), "--study", "withdrawn", "--subject", "S1", "--protocol", "electric-2009"));
    }
}
