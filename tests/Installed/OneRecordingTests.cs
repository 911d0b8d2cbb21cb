using Lims.Cli.Remote;
using Lims.Contracts;
using Lims.Contracts.Trail;
using Lims.Installation;
using Lims.Reporting.Service.Auditing;

namespace Lims.Tests.Installed;

/// <summary>Verifying one recording, of a study whose checkpoint is long enough to have an index.</summary>
[Collection<InTheLab>]
public class OneRecordingTests(Lab lab)
{
    private const int Others = 2 * CheckpointIndex.Stride;

    private async Task<string> AmongOthers(string study)
    {
        var (id, _) = await lab.Analysed(study);
        using var lims = lab.Connect();
        var alone = (await lims.Audit.VerifyAsync(new() { Id = id }, cancellationToken: Cancel)).Events;
        for (var other = 0; other < Others; other++)
            await lims.Laboratory.RegisterSubjectAsync(new() { Key = new() { Study = study, Subject = $"other-{other}" } }, cancellationToken: Cancel);
        var entries = "select count(*) from reporting.mt_events where stream_id = $1";
        await Eventually(async () => (long)(await lab.Sql(entries, Streams.Checkpoints(study)))! > Others, "the checkpoint");
        await Eventually(async () => (await lims.Audit.VerifyAsync(new() { Id = id })).Events < alone + 12, "the index");
        return id;
    }

    private async Task Delete(string stream, int position)
    {
        await lab.Sql($"delete from {Streams.OwnerOf(stream)}.mt_events where stream_id = $1 and version = $2", stream, position);
        await lab.Sql("delete from reporting_views.mt_doc_ledger where id = $1", $"{stream}/{position}");
    }

    [Fact]
    public async Task It_reads_no_entry_about_another_subject_and_the_check_of_the_study_does()
    {
        var (id, checkpoints) = (await AmongOthers("excerpt"), Streams.Checkpoints("excerpt"));
        await Delete(checkpoints, 20);
        await lab.Json("audit", "verify", id);
        Assert.Contains($"{checkpoints}/20", await lab.FlawsOf("excerpt"));
    }

    [Fact]
    public async Task A_seal_that_was_taken_out_with_its_entry_is_missed_all_the_same()
    {
        var (id, checkpoints) = (await AmongOthers("unentered"), Streams.Checkpoints("unentered"));
        var seal = Streams.Analysis(Services.Reporting, id);
        var entry = (string)(await lab.Sql("select id from reporting_views.mt_doc_ledger where covers = $1", $"{seal}/1"))!;
        await Delete(seal, 1);
        await Delete(checkpoints, new EventLink(entry, "").Position);
        Assert.Contains(entry, await lab.FlawsOf(id));
    }

    [Fact]
    public async Task Without_its_note_in_the_index_it_reads_the_whole_checkpoint()
    {
        var (id, checkpoints) = (await AmongOthers("unindexed"), Streams.Checkpoints("unindexed"));
        var recording = (await lab.Json("result", id))["recording"].Text();
        await File.WriteAllTextAsync(lab.Home["blobs", "notes", $"derived-{Hashes.OfLines(checkpoints, recording)[..32]}"], "[]", Cancel);
        await Delete(checkpoints, 20);
        Assert.Contains($"{checkpoints}/20", await lab.FlawsOf(id));
    }

    [Fact]
    public async Task Its_bundle_still_holds_the_whole_checkpoint()
    {
        await lab.Json("audit", "export", await AmongOthers("whole"), "--out", lab.Folder["whole.zip"]);
        var laptop = new Terminal();
        await laptop.Json("audit", "verify", lab.Folder["whole.zip"]);
        Assert.True((await laptop.Json("audit", "log", lab.Folder["whole.zip"], "--type", "checkpointed"))["events"]!.AsArray().Count > Others);
    }

    [Fact]
    public async Task It_needs_no_RigControl_and_says_where_it_took_a_copy()
    {
        var (imported, _) = await lab.Analysed("rigless");
        string recorded;
        await using (var booth = await Booth.Seat(lab))
            recorded = (await booth.Lims.Await((await booth.Ended(await booth.Start(SessionTests.Brief))).Analysis, Cancel)).Id;
        await Eventually(async () => !(await lab.Json("audit", "verify", recorded))["notes"].Items().Any(), "the session's last entry");
        await new Daemon(lab.Home, Services.RigControl).Stop(Cancel);
        try
        {
            Assert.Empty((await lab.Json("audit", "verify", imported))["notes"].Items());
            Assert.Contains((await lab.Json("audit", "verify", recorded))["notes"].Items(), note => note.Text().StartsWith(
                "RigControl does not answer", StringComparison.Ordinal));
            await lab.Refused("audit", "export", recorded, "--out", lab.Folder["rigless.zip"]);
        }
        finally
        {
            await lab.Json("up");
        }
    }
}
