using System.Text.Json.Nodes;
using Lims.Contracts;

namespace Lims.Tests.Installed;

/// <summary>What people decide about an analysis once its result is known.</summary>
[Collection<InTheLab>]
public class DecisionTests(Lab lab)
{
    private Terminal Ana => lab.As("ana", Roles.Analyst);

    private Terminal Bob => lab.As("bob", Roles.Auditor);

    private async Task<(string First, string Recording, JsonNode Second)> WithoutACough(string study)
    {
        var (first, recording) = await lab.Analysed(study);
        await Ana.Json("trial", "exclude", first, "--trial", "3", "--reason", "a <b>cough");
        return (first, recording, await Ana.Json("reanalyze", first, "--reason", "without the cough", "--wait"));
    }

    [Fact]
    public async Task An_analysis_without_an_excluded_trial_is_post_hoc_and_stands_beside_the_first()
    {
        var (first, recording, second) = await WithoutACough("hoc");
        var (id, block) = (second["id"].Text(), second["blocks"]![0]!);
        Assert.Equal((true, 15, "[3]"), ((bool)second["postHoc"]!, (int)block["trials"]!, block["excluded"]!.ToJsonString()));
        Assert.Equal(first, (await Bob.Json("result", recording))["id"].Text());
        Assert.Equal("trial at 16 s", (await Bob.Json("compare", first, id))["settings"]![0]!["what"].Text());
        await Bob.Json("audit", "replay", id);
        await Bob.Json("report", first, "--out", lab.Folder["first.html"]);
        Assert.Matches("(?s)has had 2 analyses.*a &lt;b&gt;cough</td><td><strong>post hoc", await File.ReadAllTextAsync(lab.Folder["first.html"], Cancel));
    }

    [Fact]
    public async Task Restoring_the_trial_leads_back_to_the_first_analysis()
    {
        var (first, _, _) = await WithoutACough("restored");
        await Ana.Json("trial", "restore", first, "--at", "16.2", "--reason", "no cough after all");
        Assert.Equal(first, (await Ana.Json("reanalyze", first, "--reason", "again"))["id"].Text());
    }

    [Fact]
    public async Task Approval_needs_a_second_person()
    {
        var id = (await WithoutACough("approved")).Second["id"].Text();
        Assert.Contains("own work", await Ana.Refused("audit", "sign", id, "--meaning", "approved"));
        await Bob.Json("audit", "sign", id, "--meaning", "approved");
        Assert.Equal("approved", (await Bob.Json("result", id))["standing"].Text());
    }

    [Fact]
    public async Task A_retraction_needs_a_reason_and_leaves_the_earlier_standing_on_record()
    {
        var (id, _) = await lab.Analysed("retracted");
        await Bob.Json("audit", "sign", id, "--meaning", "approved");
        Assert.Contains("needs a reason", await Ana.Refused("audit", "sign", id, "--meaning", "retracted"));
        await Ana.Json("audit", "sign", id, "--meaning", "retracted", "--reason", "wrong subject");
        Assert.Equal("retracted", (await Bob.Json("result", id))["standing"].Text());
        var then = await Bob.Json("audit", "show", id, "--at", $"reporting.analysis.{id}/2");
        Assert.Equal("approved", then["analyses"].Items().Single()["standing"].Text());
    }
}
