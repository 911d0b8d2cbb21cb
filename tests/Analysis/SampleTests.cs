using CsCheck;
using Lims.Contracts;
using Lims.Contracts.Events;
using Lims.Reporting.Core.Results;
using Lims.Reporting.Core.Rows;
using Lims.Reporting.Core.Studies;

namespace Lims.Tests.Analysis;

/// <summary>Who counts in a study's primary result, whatever an analyst does afterwards.</summary>
public class SampleTests
{
    private static readonly double[] Mixed = [0.001, 0.9, 0.002, 0.01, 0.8, 0.003, 0.02, 0.004];

    private static readonly Dictionary<string, Func<Made, Made>> Attempts = new()
    {
        ["retracted"] = study => study.Change("S2", row => row with { Standing = "retracted", Doubts = [new("retracted", "It looks odd.")] }),
        ["a trial excluded"] = study => study.Add("S2", 0.001, row => row with { Terms = row.Terms with { Choices = "other" } }),
        ["other markers"] = study => study.Add("S2", 0.001, row => row with { Terms = row.Terms with { Markers = new("X") } }),
        ["another protocol"] = study => study.Add("S2", 0.001, row => row with { ProtocolHash = Made.Other.Hash }),
    };

    public static MatrixTheoryData<string, bool, bool> Steering => new(Attempts.Keys, [true, false], [true, false]);

    private static Made Planned(StudyPlan? plan = null) => new Made().Planned(plan ?? Made.Plan);

    private static AnalysisRow Sensed(AnalysisRow row) => row with { Doubts = [new("sensed", "It tingled.")] };

    private static void AssertUnmoved(StudyResult before, StudyResult after) => Assert.Equal(Json.Write(before.Primary), Json.Write(after.Primary));

    [Theory, MemberData(nameof(Steering))]
    public void What_is_decided_after_a_result_gives_a_second_result_and_leaves_the_primary(string attempt, bool isPlanned, bool latest)
    {
        var study = (isPlanned ? Planned() : new Made()).With(Mixed);
        var (before, after) = (study.Pool(), Attempts[attempt](study).Pool(latest: latest));
        AssertUnmoved(before, after);
        Assert.Null(before.Second);
        Assert.True(after.Second!.P < after.Primary!.P);
        Assert.Contains("Post hoc", after.Summary);
        Assert.Contains(after.Disclosures!, one => one is { IsDeparture: true, Subject: "S2" });
    }

    [Fact]
    public void A_study_without_a_plan_is_exploratory() => Assert.StartsWith("Exploratory", new Made().With(Mixed).Pool().Summary);

    [Fact]
    public void People_and_visits_beyond_the_plan_do_not_count()
    {
        var study = Planned().With(Mixed);
        var (before, after) = (study.Pool(), study.With(0.001).Add("S2", 0.001, recording: "again").Pool());
        AssertUnmoved(before, after);
        Assert.Equal(["beyond-size", "extra-visit"], after.LeftOut.Select(left => left.Kind));
    }

    [Fact]
    public void A_result_between_looks_is_interim_and_concludes_nothing()
    {
        var found = Planned().With(0.001, 0.001, 0.001, 0.001, 0.001, 0.001, 0.001).Pool();
        Assert.Equal((true, false, null, 1 / 128.0), (found.Primary!.Interim, found.Primary.Significant, found.Primary.Alpha, found.Primary.P));
        Assert.Matches("^Interim, with 7 of the 8 .* no conclusion", found.Summary);
    }

    [Theory, InlineData(6, 0.02, true), InlineData(6, 0.01, false), InlineData(7, 0.02, true)]
    public void A_look_is_judged_on_its_own_people_and_its_own_alpha(int people, double alpha, bool isSignificant)
    {
        var primary = Planned(Made.Plan with { Looks = [new(6, alpha)] }).With([.. Enumerable.Repeat(0.001, people)]).Pool().Primary!;
        Assert.Equal((isSignificant, 1 / 64.0), (primary.Significant, primary.Looks.Single().P));
    }

    [Fact]
    public void The_last_look_has_only_what_the_others_left() =>
        Assert.Equal(0.03, Planned(Made.Plan with { Looks = [new(6, 0.02)] }).With(Mixed).Pool().Primary!.Alpha);

    [Fact]
    public void An_amendment_cannot_end_a_study_at_a_lucky_moment()
    {
        var found = Planned().With(0.001, 0.001, 0.001, 0.001, 0.001, 0.001).Planned(Made.Plan with { People = 6 }).Pool();
        Assert.Equal((1, true, false), (found.Plan!.Version, found.Primary!.Interim, found.Primary.Significant));
        Assert.Contains("amended after a result existed", found.Summary);
        Assert.Contains("people: 6", found.Disclosures!.Single(one => one.Kind == "late-amendment").Message);
    }

    [Fact]
    public void An_amendment_after_nothing_but_a_failure_is_the_plan()
    {
        var study = Planned(Made.Plan with { Markers = new("feild") }).Add("S1", 1, row => row with { State = AnalysisState.Failed, Entry = null });
        var found = study.Planned(Made.Plan).Add("S1", 0.5).Pool();
        Assert.Equal((2, 1), (found.Plan!.Version, found.Primary!.People));
    }

    [Fact]
    public void Results_from_before_the_plan_do_not_count()
    {
        var found = new Made().With(0.001, 0.001).Planned(Made.Plan).With(0.5).Pool();
        Assert.Equal((1, 3), (found.Primary!.People, found.Second!.People));
        Assert.Contains("2 recordings with a result from before the plan", found.Summary);
    }

    [Fact]
    public void A_recording_under_a_late_protocol_holds_back_those_behind_it_until_it_is_analysed_as_planned()
    {
        var study = Planned().With(0.001).Planned(Made.Plan with { Protocol = Made.Other }).With(0.9).Planned(Made.Plan).With(0.001);
        Assert.Equal(1, study.Pool().Primary!.People);
        Assert.Contains("It waits for recording S2", study.Pool().Summary);
        Assert.Equal(3, study.Add("S2", 0.9).Pool().Primary!.People);
    }

    [Fact]
    public void A_failure_that_is_mended_later_displaces_nobody()
    {
        var study = Planned().Add("S0", 1, row => row with { State = AnalysisState.Failed, Entry = null }).With(Mixed);
        AssertUnmoved(study.Pool(), study.Add("S0", 0.001).Pool());
    }

    [Fact]
    public void A_rule_leaves_out_a_recording_whose_ground_was_on_record_before_its_result()
    {
        var study = Planned(Made.Plan with { LeaveOut = ["sensed"] }).With(0.001);
        var found = study.Add("S2", 0.9, row => Sensed(row) with { Terms = row.Terms with { GroundsThen = ["sensed"] } }).Pool();
        Assert.Equal((1, "rule", null), (found.Primary!.People, found.LeftOut.Single().Kind, found.Second));
    }

    [Fact]
    public void A_ground_that_is_entered_after_the_result_moves_only_the_second()
    {
        var study = Planned(Made.Plan with { LeaveOut = ["sensed"] }).With(Mixed);
        var (before, after) = (study.Pool(), study.Change("S2", Sensed).Pool());
        AssertUnmoved(before, after);
        Assert.Equal(7, after.Second!.People);
        Assert.Contains("For 1 person, the subject sensed something", after.Summary);
    }

    [Fact]
    public void A_withdrawal_removes_the_person_and_tells_what_was_known()
    {
        var found = Planned().With(Mixed).Withdraw("S2").Pool();
        Assert.Equal(7, found.Primary!.People);
        Assert.Contains("1 person withdrew consent, 1 of them with a known result", found.Summary);
        Assert.Contains("was known: no response", found.Disclosures!.Single(one => one.Kind == "withdrawal").Message);
    }

    [Fact]
    public void A_look_that_a_withdrawal_changes_cannot_be_won_a_second_time()
    {
        var study = Planned(Made.Plan with { Looks = [new(6, 0.02)] }).With(0.999, 0.01, 0.01, 0.01, 0.01, 0.01);
        var found = study.Withdraw("S1").With(0.01).Pool();
        Assert.Equal((1 / 64.0, false), (found.Primary!.P, found.Primary.Significant));
        Assert.Contains("that look no longer counts", found.Summary);
    }

    [Fact]
    public void A_withdrawal_before_a_look_leaves_it_open()
    {
        var study = Planned(Made.Plan with { Looks = [new(6, 0.02)] }).With(0.999, 0.01).Withdraw("S1");
        Assert.True(study.With(0.01, 0.01, 0.01, 0.01, 0.01).Pool().Primary!.Significant);
    }

    [Fact]
    public void The_order_of_the_reviews_does_not_choose_the_people()
    {
        static AnalysisRow Held(AnalysisRow row) => row with { State = AnalysisState.Held, Entry = null, Terms = row.Terms with { ForReview = true } };
        static AnalysisRow Released(AnalysisRow row) => row with { Number = 1 };
        var study = Planned(Made.Plan with { People = 2 }).Add("S1", 1, Held).Add("S2", 1, Held).Add("S3", 1, Held);
        study.Add("S3", 0.001, Released).Add("S1", 0.001, Released);
        Assert.Contains("It waits for recording S2", study.Pool().Summary);
        Assert.Equal(["S1", "S2"], study.Add("S2", 0.9, Released).Pool().Entries.Select(entry => entry.Subject));
    }

    [Fact]
    public void A_failure_that_was_brought_about_buys_no_look_at_the_result()
    {
        var study = Planned().With(0.001)
            .Add("S2", 1, row => row with { State = AnalysisState.Failed, Entry = null, Terms = row.Terms with { Choices = "bad" } });
        Assert.Contains("It waits for recording S2", study.Add("S2", 0.9, row => row with { ProtocolHash = Made.Other.Hash }).Pool().Summary);
    }

    [Fact]
    public void A_ground_cannot_be_entered_between_a_first_result_and_the_planned_one()
    {
        var study = Planned(Made.Plan with { LeaveOut = ["sensed"] }).With(0.001).Add("S2", 0.9, row => row with { ProtocolHash = Made.Other.Hash });
        Assert.Equal(2, study.Add("S2", 0.9, row => Sensed(row) with { Terms = row.Terms with { GroundsThen = ["sensed"] } }).Pool().Primary!.People);
    }

    [Fact]
    public void Asking_back_only_the_responders_reaches_the_headline()
    {
        var study = Planned(Made.Plan with { Visits = 2 }).With(0.9, 0.001).Add("S2", 0.001, recording: "again");
        Assert.Contains("passes over 1 person", study.Pool().Summary);
    }

    [Fact]
    public void Naming_the_plans_protocol_by_its_hash_hides_no_second_result() =>
        Assert.NotNull(Attempts["retracted"](Planned().With(Mixed)).Pool(Recordings.Electric.Hash).Second);

    [Fact]
    public void A_plan_without_recordings_gives_a_refusal() => Assert.Contains("no finished analysis", Refusal(() => Planned().Pool()));

    [Fact]
    public void A_copy_never_displaces_its_original()
    {
        var study = Planned().With(0.9, 0.5).Add("S3", 0.001, row => row with { Terms = row.Terms with { Repeats = ["S1"] } });
        Assert.Equal(["S1", "S2"], study.Change("S1", row => row with { Standing = "retracted" }).Pool().Entries.Select(entry => entry.Subject));
    }

    [Fact]
    public void The_flow_accounts_for_everyone_at_every_stage() => Gen.Int[0, 6].Array[0, 14].Seeded().Sample(
        fates =>
        {
            var study = Planned(Made.Plan with { People = 5, LeaveOut = ["sensed"] }).With(0.5);
            foreach (var (person, fate) in fates.Index())
            {
                study.Add($"P{person}", 0.5, row => fate switch
                {
                    0 => row with { State = AnalysisState.Failed, Entry = null },
                    1 => row with { State = AnalysisState.Running, Entry = null },
                    2 => row with { State = AnalysisState.Held, Entry = null, Terms = row.Terms with { ForReview = true } },
                    3 => row with { Terms = row.Terms with { GroundsThen = ["sensed"] } },
                    _ => row,
                });
                if (fate == 4) study.Withdraw($"P{person}");
            }
            var found = study.Pool();
            Assert.Equal((fates.Length + 1, found.Primary!.People), (found.Flow![0].People, found.Flow[^1].People));
            Assert.All(found.Flow.Zip(found.Flow.Skip(1)), step =>
                Assert.Equal(step.First.People, step.Second.People + step.Second.Lost.Sum(one => one.People)));
        },
        iter: 40, threads: 1);
}
