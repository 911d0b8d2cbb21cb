using Lims.Contracts;
using Lims.Reporting.Core.Results;

namespace Lims.Tests.Installed;

/// <summary>What an analyst who wants a finding would try.</summary>
[Collection<InTheLab>]
public class SteeringTests(Lab lab)
{
    private string Copy(string file, string startTime)
    {
        var copy = lab.Folder[$"{Guid.NewGuid():N}.edf"];
        File.Copy(file, copy);
        return Recordings.Patch(copy, 176, startTime);
    }

    [Fact]
    public async Task One_file_under_three_start_times_and_subjects_is_one_person()
    {
        var (desk, file) = (await StudyDesk.Open(lab, "copies"), lab.NewRecording(response: true));
        var first = await desk.Import("S1", file);
        var said = await lab.Run("import", Copy(file, "12.34.56"), "--study", "copies", "--subject", "S2", "--create", "--wait");
        await desk.Import("S3", Copy(file, "13.00.00"));

        var result = await desk.Pool();
        Assert.Contains($"same samples as recording {first.Recording} of S1", said.Error);
        Assert.Equal((1, 1, 2), (result.Primary!.People, result.Entries.Count, result.LeftOut.Count(left => left.Kind == "repeated")));
        Assert.Contains("2 recordings with the same samples as another", result.Summary);
        await lab.Json("audit", "replay", "copies");
    }

    [Fact]
    public async Task Copies_that_arrive_together_find_each_other()
    {
        var (desk, file) = (await StudyDesk.Open(lab, "together"), lab.NewRecording());
        await Task.WhenAll(desk.Import("S1", file), desk.Import("S2", Copy(file, "12.34.56")));
        Assert.Equal(1, (await desk.Pool()).Primary!.People);
    }

    [Fact]
    public async Task Swapped_markers_are_refused_under_a_plan()
    {
        await StudyDesk.Open(lab, "held-to-plan", "--people", "8");
        string[] import = ["import", lab.NewRecording(), "--study", "held-to-plan", "--subject", "S1", "--create"];
        Assert.Contains("markers in the study's plan", await lab.Refused([.. import, "--onset", "sham-on", "--sham", "field-on"]));
    }

    [Fact]
    public async Task Swapped_markers_stay_out_of_an_exploratory_result_and_its_report_says_so()
    {
        var desk = await StudyDesk.Open(lab, "swapped");
        await desk.Import("S1", lab.NewRecording());
        var before = await desk.Pool();
        await desk.Import("S2", lab.NewRecording(), details => details.Layout = new() { Onset = "sham-on", Sham = "field-on" });

        Assert.Equal(Json.Write(before.Primary), Json.Write((await desk.Pool()).Primary));
        Assert.Matches("(?s)1 recording with swapped markers.*'sham-on' as the stimulus", await desk.Report());
    }

    [Fact]
    public async Task Retracting_null_results_leaves_the_primary_and_all_of_it_replays_from_a_bundle()
    {
        var desk = await StudyDesk.Open(lab, "retracting", "--people", "6", "--leave-out", "sensed");
        var results = new List<AnalysisResult>();
        for (var person = 0; person < 6; person++) results.Add(await desk.Import($"S{person}", lab.NewRecording(response: person >= 2)));
        var before = await desk.Pool();
        foreach (var result in results[..2]) await lab.Json("audit", "sign", result.Id, "--meaning", "retracted", "--reason", "it looks odd");
        await lab.Json("subject", "interview", "S0", "--study", "retracting", "--sensed", "yes");

        var after = await desk.Pool();
        Assert.Equal(Json.Write(before.Primary), Json.Write(after.Primary));
        Assert.Equal((6, 4), (after.Primary!.People, after.Second!.People));
        Assert.Matches("(?s)It keeps 2 retracted results.*Post hoc.*Departures and doubts.*it looks odd", await desk.Report());

        await lab.Json("audit", "export", "retracting", "--out", lab.Folder["retracting.zip"]);
        var replayed = (await new Terminal().Json("audit", "replay", lab.Folder["retracting.zip"]))["analyses"].Items();
        Assert.Equal([before.Summary, after.Summary], replayed.TakeLast(2).Select(one => one["summary"].Text()));
    }

    [Fact]
    public async Task A_version_that_came_with_a_reanalysis_is_not_given_to_later_subjects()
    {
        var desk = await StudyDesk.Open(lab, "edited");
        var first = await desk.Import("S1", lab.NewRecording());
        await File.WriteAllTextAsync(lab.Folder["edited.yaml"], Recordings.Quick.Source.Replace("effectsNeeded: 3", "effectsNeeded: 2"), Cancel);
        var said = await lab.Run("reanalyze", first.Id, "--protocol", lab.Folder["edited.yaml"], "--reason", "curious", "--wait");

        Assert.Contains("not the study's default", said.Error);
        Assert.Equal(first.ProtocolHash, (await desk.Import("S2", lab.NewRecording())).ProtocolHash);
        var result = await desk.Pool();
        Assert.Equal(2, result.Primary!.People);
        Assert.Contains(result.Disclosures!, one => one is { Kind: "post-hoc", Subject: "S1" } && one.Message.Contains("curious"));
    }

    [Fact]
    public async Task A_ledger_row_that_is_changed_while_pooling_gives_a_refusal_and_no_result()
    {
        var desk = await StudyDesk.Open(lab, "forged");
        var id = (await desk.Import("S1", lab.NewRecording())).Id;
        const string Verdict = "analysis = $1 and type = 'verdict-reached'";
        var was = await lab.Sql($"select data::text from reporting_views.mt_doc_ledger where {Verdict}", id);
        await lab.Sql($"update reporting_views.mt_doc_ledger set data = jsonb_set(data, '{{event,data,findings,0,p}}', '0.0001') where {Verdict}", id);

        Assert.Contains($"does not verify at statistics.analysis.{id}", await lab.Refused("study", "analyze", "forged"));
        await lab.Sql($"update reporting_views.mt_doc_ledger set data = $2::jsonb where {Verdict}", id, was!);
        Assert.Contains("no such results", await lab.Refused("study", "report", "forged"));
    }

    [Fact]
    public async Task A_read_model_that_is_changed_while_pooling_moves_nothing()
    {
        var desk = await StudyDesk.Open(lab, "doctored-row");
        var found = await desk.Import("S1", lab.NewRecording());
        await lab.Sql("update reporting_views.mt_doc_analysis set data = jsonb_set(data, '{entry,detail,scores,0,fieldP}', '0.0001') where id = $1", found.Id);
        Assert.Equal(found.Blocks[0].Stimuli["onset"].VerdictP, (await desk.Pool()).Entries.Single().Detail!.Scores[0].FieldP);
    }

    [Fact]
    public async Task Neither_a_recording_with_the_field_off_nor_a_simulated_one_counts_among_the_exposed()
    {
        var desk = await StudyDesk.Open(lab, "mixed");
        await desk.Import("S1", StudyDesk.AsReal(lab.NewRecording()));
        await desk.Import("S2", StudyDesk.AsReal(lab.NewRecording()), details => details.Condition = "off");
        await desk.Import("S3", lab.NewRecording(response: true));

        var result = await desk.Pool();
        Assert.Equal((1, false), (result.Primary!.People, result.Simulated));
        Assert.Equal(["unexposed", "simulated"], result.LeftOut.Select(left => left.Kind));
        Assert.DoesNotContain("no person was recorded", await desk.Report());
    }

    [Fact]
    public async Task A_blind_review_comes_before_any_result_and_its_rulings_are_not_post_hoc()
    {
        var desk = await StudyDesk.Open(lab, "blinded", "--people", "8", "--blind-review");
        var held = await desk.Import("S1", lab.NewRecording(response: true));
        Assert.Equal(AnalysisState.Held, held.State);
        Assert.Contains("Trial 3 of 32", await lab.Page($"/results/{held.Id}/trials?trial=3"));
        Assert.Contains("blind", await lab.Refused("trial", "exclude", held.Recording, "--block", "field-on", "--trial", "3", "--reason", "weak"));
        await lab.Json("trial", "exclude", held.Recording, "--trial", "3", "--reason", "a blink");
        await lab.Json("lead", "exclude", held.Recording, "--lead", "P4", "--reason", "it came off");
        Assert.DoesNotContain(await lab.Log(held.Recording), e => e["stream"].Text().Split('.')[0] is "recurrenceanalysis" or "statistics");

        var done = await lab.Json("review", "done", held.Recording, "--wait");
        Assert.Equal((false, 1, "P4"), ((bool)done["postHoc"]!, (int)done["analysesOfRecording"]!, done["leadsLeftOut"]![0].Text()));
        var result = await desk.Pool();
        Assert.Equal((done["id"].Text(), null), (result.Entries.Single().Analysis, result.Second));
        Assert.Contains(result.Disclosures!, one => one.Message.Contains("with a blind review: 1 trial of"));
        await lab.Json("audit", "replay", "blinded");
    }
}
