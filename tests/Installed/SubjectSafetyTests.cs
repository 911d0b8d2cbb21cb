using Lims.Contracts;

namespace Lims.Tests.Installed;

[Collection<InTheLab>, Trait("lane", "rig")]
public class SubjectSafetyTests(Lab lab)
{
    private static string[] Of(Booth booth, string command, params string[] more) => ["subject", command, "S1", "--study", booth.Key.Study, .. more];

    [Fact]
    public async Task A_subject_of_unknown_age_or_outside_the_studys_ages_is_refused()
    {
        await using var booth = await Booth.Seat(lab);
        await lab.Json("study", "limits", booth.Key.Study, "--min-age", "18", "--max-age", "65");

        Assert.Contains("none on record", await Booth.Refusal(() => booth.Start(SessionTests.Brief)));
        await lab.Json(Of(booth, "add", "--age", "17"));
        Assert.Contains("17 years old", await Booth.Refusal(() => booth.Start(SessionTests.Brief, impedanceOverride: "any")));
        Assert.DoesNotContain(booth.Emitted, e => e.Level is not null);
    }

    [Fact]
    public async Task A_session_that_would_pass_the_daily_exposure_is_refused_and_one_that_gave_none_does_not_count()
    {
        await using var booth = await Booth.Seat(lab, new() { Speed = 1 });
        await lab.Json("study", "limits", booth.Key.Study, "--daily-seconds", "40");
        var aborted = await booth.Start(SessionTests.Brief);
        await booth.Lims.Sessions.AbortAsync(new(), cancellationToken: Cancel);
        await booth.Ended(aborted);
        await booth.Set(new() { Speed = 100_000 });
        await booth.Ended(await booth.Start(SessionTests.Brief));
        Assert.Equal(24, booth.Emitted.Where(e => e.What == "plates").Sum(e => e.Off - e.On), 0.5);

        Assert.Matches("up to 24 s of exposure.* up to 24 s .* limit is 40 s", await Booth.Refusal(() => booth.Start(SessionTests.Brief)));
    }

    [Fact]
    public async Task Only_an_admin_with_a_reason_loosens_a_limit()
    {
        var study = $"limits-{Guid.NewGuid():N}";
        await lab.Json("study", "create", study);
        await lab.As("olga", Roles.Operator).Json("study", "limits", study, "--daily-seconds", "600", "--min-age", "18");
        string[] tenfold = ["study", "limits", study, "--daily-seconds", "6000"];

        Assert.Contains("takes an admin", await lab.As("olga", Roles.Operator).Refused([.. tenfold, "--reason", "more data"]));
        Assert.Contains("--reason", await lab.Refused(tenfold));
        await lab.Json([.. tenfold, "--reason", "amendment 2"]);
        await Eventually(async () => (await lab.Run("study", "show", study)).Out.Contains("at least 18 years old and at most 6000 s"), "the limits");
    }

    [Fact]
    public async Task A_serious_event_ends_the_session_keeps_its_samples_and_holds_the_subject_until_an_admin_reviews_it()
    {
        await using var booth = await Booth.Seat(lab, new() { Speed = 1 });
        var session = await booth.Start(Booth.OneLongStimulus("electric-2009", 60));
        await booth.OutputIs("plates");

        await lab.Json(Of(booth, "adverse", "--what", "fainted", "--severity", "serious", "--relation", "possible", "--outcome", "ongoing"));

        Assert.True(await booth.Ended(session) is { Outcome: "aborted", Recording.Length: > 0 });
        Assert.InRange(booth.Emitted.Where(e => e.What == "plates").Sum(e => e.Off - e.On), 0, 30);
        await lab.Json(Of(booth, "adverse", "--event", "1", "--severity", "mild", "--outcome", "recovered"));
        Assert.Contains("held until adverse event 1", await Booth.Refusal(() => booth.Start(SessionTests.Brief)));
        var review = Of(booth, "review", "--event", "1", "--conclusion", "cleared");
        Assert.Contains("it takes admin", await lab.As("olga", Roles.Operator).Refused(review));
        await lab.Json(review);
        Assert.NotEmpty(await booth.Start(SessionTests.Brief));
    }

    [Fact]
    public async Task A_study_report_lists_later_events_and_notes_even_of_someone_who_withdrew_without_a_recording()
    {
        var study = $"adverse-{Guid.NewGuid():N}";
        await lab.Import(lab.NewRecording(), study, "S1", "--wait");
        await lab.Json("study", "analyze", study);
        await lab.Json("subject", "add", "S2", "--study", study);
        await lab.Json("subject", "note", "S2", "--study", study, "felt dizzy");
        await lab.Json("subject", "withdraw", "S2", "--study", study, "--yes");
        await lab.Json("subject", "adverse", "S2", "--study", study, "--what", "<b>fainted</b>", "--severity", "serious");
        await Eventually(async () => (await lab.Run("study", "show", study)).Out.Contains("<b>fainted</b>"), "the event");

        await lab.Json("study", "report", study, "--out", lab.Folder["adverse.html"]);

        var page = await File.ReadAllTextAsync(lab.Folder["adverse.html"], Cancel);
        Assert.Matches("(?s)1 adverse event: 1 severe or serious, 1 awaiting review.*class=.verdict.*&lt;b&gt;fainted.*felt dizzy", page);
        Assert.Equal("S2", (await lab.Json("study", "analyze", study))["adverseEvents"]![0]!["subject"].Text());
    }
}
