using System.Text.Json.Nodes;
using Lims.Contracts;
using Lims.Installation;

namespace Lims.Tests.Installed;

[Collection<InTheLab>]
public class ArrivalTests(Lab lab)
{
    [Fact]
    public async Task The_inbox_takes_a_file_once_it_is_whole_and_leaves_a_note_beside_a_refused_one()
    {
        await lab.Json("study", "create", "dropped", "--protocol", "electric-2009");
        var (early, late) = (lab.Home.Folder("inbox", "dropped", "S1"), lab.Home.Folder("inbox", "dropped", "S2"));
        await lab.Kill(Services.Acquisition);
        FormatWriters.Small.Write("vhdr-int16", early);
        await File.WriteAllTextAsync(Path.Combine(early, "letter.txt"), "Dear colleague,", Cancel);
        await lab.Json("up");

        var bytes = await File.ReadAllBytesAsync(lab.NewRecording(response: true), Cancel);
        await using (var slow = File.Create(Path.Combine(late, "a.edf")))
        {
            await slow.WriteAsync(bytes.AsMemory(0, 100_000), Cancel);
            await slow.FlushAsync(Cancel);
            await Eventually(
                () => Task.FromResult(Directory.GetFiles(early).Length == 2 && File.Exists(Path.Combine(early, "letter.txt.refused.txt"))), "the early files");
            Assert.Single(Directory.GetFileSystemEntries(late));
            await slow.WriteAsync(bytes.AsMemory(100_000), Cancel);
        }
        await Eventually(() => Task.FromResult(Directory.GetFiles(late).Length == 0), "the late file");
        Assert.Contains("not an EEG recording", await File.ReadAllTextAsync(Path.Combine(early, "letter.txt.refused.txt"), Cancel));
        Assert.Equal(4, Directory.GetFiles(Path.Combine(early, "taken"), "*", SearchOption.AllDirectories).Length);
        Assert.True((bool)(await lab.Json("result", Path.GetFileName(Directory.GetDirectories(Path.Combine(late, "taken")).Single()), "--wait"))["response"]!);

        await lab.Json("subject", "withdraw", "S2", "--study", "dropped", "--yes");
        Assert.False(Directory.Exists(late));
    }

    [Fact]
    public async Task A_missing_unit_is_answered_by_importing_the_same_file_again()
    {
        string[] import = ["import", Recordings.Patch(lab.NewRecording(), 256 + (7 * 96), "  "), "--study", "units", "--subject", "S1", "--protocol",
            "electric-2009", "--create", "--wait"];
        Assert.Contains("--unit", await lab.Refused(import));
        var result = await lab.Json([.. import, "--unit", "uV"]);
        Assert.Equal((false, 2), ((bool)result["postHoc"]!, (int)result["analysesOfRecording"]!));
        await lab.Json("audit", "replay", "units");
    }

    [Fact]
    public async Task An_exported_study_passes_the_bids_validator_and_comes_back_with_the_same_results()
    {
        var first = await lab.Import(lab.NewRecording(response: true), "bids", "=S 1", "--visit", "2", "--condition", "500 V/m", "--wait");
        await lab.Json("subject", "add", "=S 1", "--study", "bids", "--age", "34", "--sex", "female");
        var (table, _) = FormatWriters.Small.Write("csv", lab.Folder.Path);
        await lab.Refused("import", table, "--study", "bids", "--subject", "S2", "--protocol", "electric-2009", "--create", "--wait");
        await lab.Json("study", "export", "bids", "--bids", "--out", lab.Folder["dataset"]);
        Assert.DoesNotContain(
            Directory.GetFiles(lab.Folder["dataset"], "*.tsv", SearchOption.AllDirectories).SelectMany(File.ReadLines), line => line.Contains("\t="));

        var back =
            (await lab.Run("import", lab.Folder["dataset"], "--study", "again", "--protocol", "electric-2009", "--create", "--wait",
                "--json")).Json["recordings"].Items().ToList();
        Assert.Equal([("=S 1", true), ("S2", false)], back.Select(one => (one["subject"].Text(), (bool)one["ok"]!)));
        Assert.True(JsonNode.DeepEquals(first["blocks"], (await lab.Json("result", back[0]["id"].Text()))["blocks"]));
        var study = await lab.Json("study", "show", "again");
        Assert.Equal((34, 2, "500 V/m"),
            ((int)study["subjects"]![0]!["ageYears"]!, (int)study["recordings"]![0]!["visit"]!, study["recordings"]![0]!["condition"].Text()));

        await Checkers.Need("bids");
        var (code, report) = await new Launch(Checkers.PathOf("bids", "node_modules", ".bin", "bids-validator"), lab.Folder["dataset"]).Run(Cancel);
        Assert.True(code == 0, report);
    }
}
