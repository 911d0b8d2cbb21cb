using System.Text.Json.Nodes;
using Lims.Cli.Remote;
using Lims.Contracts.Events;
using Lims.Contracts.Trail;
using Lims.Simulators.Heads;

namespace Lims.Tests.Installed;

[Collection<InTheLab>, Trait("lane", "rig")]
public class PhantomTests(Lab lab)
{
    /// <summary>A protocol that no other test has run on the rig. The draw is not seeded, and its alpha keeps chance out of the test.</summary>
    private string Protocol(string name)
    {
        var protocol = Edited(
            "electric-2009", ("name: electric-2009", $"name: {name}"), ("trials: 80", "trials: 24"),
            ("flips: 9999\n  alpha: 0.05", "flips: 9999\n  alpha: 0.001"));
        File.WriteAllText(lab.Folder[$"{name}.yaml"], protocol.Source);
        return lab.Folder[$"{name}.yaml"];
    }

    private Task<string> Report(JsonNode result) => lab.Page($"/results/{result["id"]}/report");

    [Fact]
    public async Task A_plan_that_asks_for_a_phantom_run_admits_nobody_before_a_clean_one_and_reports_cite_it()
    {
        await using var booth = await Booth.Seat(lab, new() { Speed = 100_000, Head = HeadSettings.Phantom });
        var study = booth.Key.Study;
        await lab.Json("study", "plan", study, "--hypothesis", "It responds.", "--people", "8", "--protocol", Protocol("after-phantom"), "--phantom");
        string[] start = ["session", "start", "--study", study, "--subject", "S1"];
        Assert.Contains("has none under this protocol", await lab.Refused(start));
        Assert.Contains("cannot have a subject", await lab.Refused([.. start, "--phantom"]));

        var phantom = await lab.Json("session", "start", "--phantom", "--study", study);
        Assert.Contains("The phantom showed no response", await Report(phantom));
        Assert.Contains("A phantom run of after-phantom showed no response", (await lab.Run("rig", "check", "--json")).Out);
        await lab.Json("audit", "replay", phantom["id"].Text());

        await booth.Set(new() { Speed = 100_000 });
        var result = await lab.Json(start);
        Assert.Contains($"showed no response (analysis {phantom["id"]}). Of 1 run, 0 showed one.", await Report(result));
        await lab.Json("study", "analyze", study);
        Assert.Contains($"(analysis {phantom["id"]})", await lab.Page($"/study-report?study={study}"));
        await lab.Json("audit", "replay", study);
    }

    [Fact]
    public async Task A_phantom_that_responds_stands_above_earlier_and_later_results()
    {
        await using var booth = await Booth.Seat(lab, new() { Speed = 100_000, Head = new() { FieldResponse = 60 } });
        var protocol = Protocol("with-artifact");
        string[] start = ["session", "start", "--study", booth.Key.Study, "--subject", "S1", "--protocol", protocol];
        var earlier = await lab.Json(start);
        Assert.Contains("has no phantom run under this protocol", await Report(earlier));
        await lab.Json("session", "start", "--phantom", "--protocol", protocol);
        await Eventually(async () => (await Report(earlier)).Contains("The latest phantom run on rig simulated showed a response"), "the banner");
        Assert.Contains("But the rig's phantom run showed a response too", (await lab.Json(start))["summary"].Text());
    }

    [Fact]
    public async Task Nothing_else_is_filed_among_the_phantom_runs()
    {
        Assert.Contains("holds only", await lab.Refused("study", "create", "(Phantoms)"));
        Assert.Contains("holds only", await lab.Refused("subject", "consent", "simulated", "--study", "(phantoms)"));
        Assert.Contains("holds only", await lab.Refused("import", lab.NewRecording(), "--study", "(phantoms)", "--subject", "S1", "--create"));
    }

    [Fact]
    public async Task The_interviews_guess_is_held_against_the_drawn_order_and_cannot_be_changed()
    {
        await using var booth = await Booth.Seat(lab);
        var ended = await booth.Ended(await booth.Start(SessionTests.Brief));
        await booth.Lims.Await(ended.Analysis, Cancel);
        var wasFieldFirst = (await booth.Trail(ended.Session)).Latest<AllocationRevealed>()!.Order[0] == "field-on";
        string[] interview = ["subject", "interview", "S1", "--study", booth.Key.Study, "--sensed", "no", "--guess"];
        Assert.Contains("must be field-first or sham-first", await lab.Refused([.. interview, "weaker-first"]));
        await lab.Json([.. interview, "field-first"]);
        Assert.Contains("cannot be changed", await lab.Refused([.. interview, "sham-first"]));
        var blind = (await lab.Json("study", "analyze", booth.Key.Study))["blind"]!;
        Assert.Equal((1, wasFieldFirst ? 1 : 0), ((int)blind["guesses"]!, (int)blind["right"]!));
    }
}
