using Lims.Contracts;

namespace Lims.Tests.Installed;

[Collection<InTheLab>]
public sealed class LeadTests(Lab lab)
{
    [Fact]
    public async Task A_lead_that_a_person_excludes_after_the_result_is_post_hoc_and_replays()
    {
        var first = (await lab.Import(lab.NewRecording(true), "leads", "S1", "--wait"))["id"].Text();
        var ana = lab.As("ana", Roles.Analyst);
        Assert.Contains("no lead", await ana.Refused("lead", "exclude", first, "--lead", "O11", "--reason", "it came off"));
        await ana.Json("lead", "exclude", first, "--lead", "O1", "--reason", "it came off");

        var second = await ana.Json("reanalyze", first, "--reason", "without O1", "--wait");
        Assert.Equal((true, "[\"O1\"]"), ((bool)second["postHoc"]!, second["leadsLeftOut"]!.ToJsonString()));
        Assert.Contains("O1", second["summary"].Text());
        foreach (var id in new[] { first, second["id"].Text() }) await lab.Json("audit", "replay", id);

        await ana.Json("lead", "restore", first, "--lead", "O1", "--reason", "that was another subject");
        Assert.Equal(first, (await ana.Json("reanalyze", first, "--reason", "again"))["id"].Text());
    }

    [Fact]
    public async Task A_channel_that_a_bids_dataset_marks_as_bad_is_left_out()
    {
        await lab.Json("import", RealData("misread/bids_bad_channel"), "--study", "bids-bad", "--protocol", "electric-2009", "--create", "--wait");
        var decisions = await lab.Log("bids-bad");
        Assert.Equal("P4", decisions.Single(e => e["type"].Text() == "lead-left-out")["data"]!["lead"].Text());
        Assert.Contains("lead P4 (marked as bad)", (await lab.Run("audit", "log", "bids-bad", "--type", "verdict-reached")).Out);

        await lab.Json("study", "export", "bids-bad", "--bids", "--out", lab.Folder["bids-bad"]);
        var channels = await File.ReadAllLinesAsync(Directory.GetFiles(lab.Folder["bids-bad"], "*_channels.tsv", SearchOption.AllDirectories).Single(), Cancel);
        Assert.StartsWith("P4", channels.Single(line => line.EndsWith("\tbad", StringComparison.Ordinal)));

    }
}
