using System.Net;
using System.Text.Json.Nodes;
using System.Text.RegularExpressions;
using Lims.Cli.Remote;
using Lims.Contracts;
using Lims.Contracts.Events;
using Lims.Contracts.Trail;
using Lims.Installation;
using Lims.Reporting.Core.Audit;

namespace Lims.Tests.Installed;

[Collection<InTheLab>]
public class ReadModelTests(Lab lab)
{
    private async Task WithSubjects(string study, int count)
    {
        using var lims = lab.Connect();
        await lims.Laboratory.RegisterStudyAsync(new() { Study = study }, cancellationToken: Cancel);
        for (var number = 1; number <= count; number++)
            await lims.Laboratory.RegisterSubjectAsync(new() { Key = new() { Study = study, Subject = $"S{number}" } }, cancellationToken: Cancel);
        var rows = "select count(*) from reporting_views.mt_doc_subject where study = upper($1)";
        await Eventually(async () => (long)(await lab.Sql(rows, study))! == count, "the subjects' rows");
        await Eventually(async () => (await lab.Run("study", "show", study)).Code == 0, "the study's row");
    }

    private async Task<List<string>> InPages(string list, string field, params string[] command)
    {
        var (names, token) = (new List<string>(), "");
        do
        {
            var page = await lab.Json([.. command, "--page-size", "3", "--page", token]);
            Assert.InRange(page[list]!.AsArray().Count, 1, 3);
            names.AddRange(page[list].Items().Select(row => row[field].Text()));
            token = page["nextPageToken"].Text();
        }
        while (token != "");
        return names;
    }

    [Fact]
    public async Task Pages_give_each_subject_once_and_an_old_caller_gets_all()
    {
        await WithSubjects("paged", 7);
        var all = Enumerable.Range(1, 7).Select(number => $"S{number}").ToList();
        Assert.Equal(all, await InPages("subjects", "subject", "study", "subjects", "paged"));
        Assert.Equal(all, (await lab.Json("study", "show", "paged"))["subjects"].Items().Select(subject => subject["subject"].Text()));
    }

    [Fact]
    public async Task Studies_are_paged_by_name()
    {
        foreach (var name in new[] { "page-b", "Page-C", "page-a", "page-é" }) await WithSubjects(name, 0);
        var all = (await lab.Json("study", "list"))["studies"].Items().Select(study => study["name"].Text()).ToList();
        using var lims = lab.Connect();
        var first = await lims.Catalogue.ListStudiesAsync(new() { PageSize = all.IndexOf("page-a") + 1 }, cancellationToken: Cancel);
        var rest = await lims.Catalogue.ListStudiesAsync(new() { PageToken = first.NextPageToken }, cancellationToken: Cancel);
        Assert.Equal(all.Order(StringComparer.Ordinal), first.Studies.Concat(rest.Studies).Select(study => study.Name));
    }

    [Theory, InlineData("--page", "nonsense", "no page token"), InlineData("--page", "00", "no page token"), InlineData("--page-size", "1001", "1,000")]
    public async Task A_wrong_page_is_refused(string option, string value, string why) =>
        Assert.Contains(why, await lab.Refused("study", "list", option, value));

    [Fact]
    public async Task A_recording_is_found_by_part_of_its_id()
    {
        var (_, recording) = await lab.Analysed("sought");
        Assert.Contains($"/results/{recording}", await lab.Page($"/recordings?q={recording[2..14]}"));
    }

    [Fact]
    public async Task A_doctored_row_is_caught_in_its_recording_and_in_its_study()
    {
        var (id, _) = await lab.Analysed("doctored");
        await lab.Sql("update reporting_views.mt_doc_analysis set data = jsonb_set(data, '{entry,cascades,0,p}', '0.9') where id = $1", id);
        Assert.Equal([$"row {id}"], await lab.FlawsOf(id));
        Assert.Equal([$"row {id}"], await lab.FlawsOf("doctored"));
    }

    [Fact]
    public async Task An_adverse_event_that_a_changed_column_hides_is_caught()
    {
        await WithSubjects("hidden", 1);
        await lab.Json(
            "subject", "adverse", "S1", "--study", "hidden", "--what", "a headache", "--severity", "mild", "--relation", "possible", "--outcome", "ongoing");
        var hide = "update reporting_views.mt_doc_subject set was_harmed = false where study = 'HIDDEN' and was_harmed returning id";
        await Eventually(async () => await lab.Sql(hide) is not null, "the subject's row");
        Assert.Equal([$"row {Streams.Subject("hidden", "S1")}"], await lab.FlawsOf("hidden"));
    }

    [Fact]
    public async Task A_row_that_was_added_is_caught()
    {
        await WithSubjects("padded", 1);
        await lab.Sql(
            """
            insert into reporting_views.mt_doc_subject (id, data, study, since, subject, was_harmed)
            select 'invented', data, study, since, subject, was_harmed from reporting_views.mt_doc_subject where study = 'PADDED'
            """);
        Assert.Equal(["row invented"], await lab.FlawsOf("padded"));
    }

    [Fact]
    public async Task An_event_that_is_filed_in_the_ledger_as_a_checkpoint_is_caught()
    {
        var (id, _) = await lab.Analysed("misfiled");
        await lab.Sql(
            """
            insert into reporting_views.mt_doc_ledger (id, data, stream, type, happened, study, subject, recording, analysis)
            select 'misfiled/1', data, $2, type, happened, study, subject, recording, analysis from reporting_views.mt_doc_ledger where id = $1
            """,
            $"reporting.analysis.{id}/1", Streams.Checkpoints("misfiled"));
        Assert.Contains(Streams.Checkpoints("misfiled"), await lab.FlawsOf(id));
        Assert.Contains("misfiled/1", await lab.FlawsOf("misfiled"));
    }

    [Fact]
    public async Task A_row_that_was_taken_out_is_pooled_all_the_same()
    {
        var (id, _) = await lab.Analysed("thinned");
        await lab.Analysed("thinned", "S2");
        await lab.Sql("delete from reporting_views.mt_doc_analysis where id = $1", id);
        Assert.Equal(2, (await lab.Json("study", "analyze", "thinned"))["entries"]!.AsArray().Count);
    }

    [Fact]
    public async Task A_ledger_without_rows_fills_them_at_the_start()
    {
        await lab.Analysed("unfilled");
        var (shown, page) = (await lab.Json("study", "show", "unfilled"), await lab.Page("/audit?id=unfilled&at=now"));
        await new Daemon(lab.Home, Services.Reporting).Stop(Cancel);
        foreach (var table in new[] { "tally", "study", "subject", "recording", "analysis" })
            await lab.Sql($"delete from reporting_views.mt_doc_{table} where study = 'UNFILLED'");
        await lab.Json("up");
        Assert.True(JsonNode.DeepEquals(shown, await lab.Json("study", "show", "unfilled")));
        Assert.Equal(page, await lab.Page("/audit?id=unfilled&at=now"));
    }

    [Fact]
    public async Task A_change_to_a_subject_reaches_the_next_pooling()
    {
        await lab.Analysed("corrected");
        await lab.Json("subject", "add", "S1", "--study", "corrected", "--sex", "female");
        await Eventually(async () => (await lab.Json("study", "subjects", "corrected"))["subjects"]![0]!["sex"].Text() == "female", "the subject's row");
        Assert.Equal("female", (await lab.Json("study", "analyze", "corrected"))["entries"]![0]!["sex"].Text());
    }

    [Fact]
    public async Task The_log_of_a_study_puts_causes_first_though_a_clock_ran_behind()
    {
        var (id, _) = await lab.Analysed("skewed");
        await lab.Sql(
            """
            update reporting_views.mt_doc_ledger set happened = '2020' || substr(happened, 5),
                data = jsonb_set(data, '{event,time}', to_jsonb('2020' || substr(happened, 5))) where stream = $1
            """,
            Streams.Analysis(Services.Statistics, id));
        using var lims = lab.Connect();
        var log = await lims.History("skewed", Cancel);
        Assert.Equal(CausalOrder.Of(log).Select(e => e.Id), log.Select(e => e.Id));
        Assert.Equal((long)log.Count, await lab.Sql("select count(*) from reporting_views.mt_doc_ledger where study = 'SKEWED'"));
    }

    [Fact]
    public async Task The_audit_page_of_a_study_shows_each_moment_as_the_log_gives_it()
    {
        await lab.Analysed("moments");
        using var lims = lab.Connect();
        var log = await lims.History("moments", Cancel);
        var seal = log.FindIndex(e => e.Is<AnalysisSealed>());
        foreach (var at in new[] { 1, 30, seal, seal + 1, log.Count })
        {
            var (known, page) = (Moments.At(log, $"{at}"), WebUtility.HtmlDecode(await lab.Page($"/audit?id=moments&at={at}")));
            Assert.Contains($"after event {at} of {log.Count}", page);
            Assert.Equal(known.LastSentence, Regex.Match(page, "<summary>(.*?)</summary>").Groups[1].Value);
            Assert.All(known.Analyses, analysis => Assert.Contains($"<td>{analysis.Summary}</td>", page));
        }
    }
}
