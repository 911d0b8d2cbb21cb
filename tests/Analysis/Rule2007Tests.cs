using Lims.Acquisition.Core.Formats;
using Lims.Contracts.Events;
using Lims.Contracts.Protocols;
using Lims.Contracts.Trail;
using Lims.Offline;
using Lims.Simulators;
using Lims.Simulators.Heads;
using Lims.Statistics.Core.Evoked;

namespace Lims.Tests.Analysis;

public class Rule2007Tests : WithScratch
{
    private static readonly FrozenProtocol Frozen = BuiltInProtocols.Named("magnetic-2007");
    private static readonly EvokedProtocol Protocol = EvokedProtocol.Of(Frozen);

    private string Simulate(HeadSettings head)
    {
        using var file = File.Create(Scratch["a.edf"]);
        SimulatedRecording.Write(file, Protocol, head, trialsPerBlock: 50, rateHz: 200);
        return Scratch["a.edf"];
    }

    [Theory, InlineData(5, 0, false), InlineData(0, 6, true)]
    public void Only_six_in_a_row_at_o1_or_o2_meet_the_rule(int o1, int o2, bool met) => Assert.Equal(
        (met, 6), new Cascade(Protocol.Rule, Protocol.Leads).Run(new("", default), [[o1, o2, 40, 40, 40, 40]]).OfType<CascadeEnded>()
            .Select(end => (end.RuleMet, end.Tests)).Single());

    [Fact]
    public void A_lead_with_strong_alpha_is_tested_as_if_the_band_had_been_removed_by_hand()
    {
        var file = Simulate(new() { FieldResponse = 25 });
        using var analysis = LocalAnalysis.Run(RecordingFiles.Open(file), Frozen, new());
        Assert.Equal(["O1", "O2"], analysis.History.Own.Latest<EpochsPrepared>()!.AlphaLeads.Intersect(["O1", "O2", "C3", "C4"]));

        var byHand = Edited("magnetic-2007", ("share: 0.3", "share: 1"), ("- { measure: R }", "- { measure: R }\n    - { measure: R, bandStopHz: [9, 12] }"));
        var (ours, both) = (Recordings.Analyse(file, Frozen), Recordings.Analyse(file, byHand).Blocks[0].Stimuli["onset"].Scores);
        Assert.Equal([.. both[1][..2], .. both[0][2..4]], ours.Blocks[0].Stimuli["onset"].Scores[0][..4]);
        Assert.True(ours.Response);
        Assert.DoesNotContain(ours.Warnings, warning => warning.Kind == "positive-control-failed");
    }

    [Fact]
    public void Tones_that_evoke_nothing_are_a_warning() =>
        Assert.Contains(Recordings.Analyse(Simulate(new() { AuditoryResponse = 0 }), Frozen).Warnings, warning => warning.Kind == "positive-control-failed");

    [Fact]
    public void Wilcoxons_test_changes_the_counts_and_not_the_calibrated_statistic()
    {
        var file = Simulate(new() { FieldResponse = 15 });
        var (byT, byRank) = (Recordings.Analyse(file).Blocks[0].Stimuli["onset"],
            Recordings.Analyse(file, Edited("electric-2009", ("test: t ", "test: wilcoxon "))).Blocks[0].Stimuli["onset"]);
        Assert.Equal(byT.Mass, byRank.Mass);
        Assert.NotEqual(byT.Scores, byRank.Scores);
        Assert.True(byRank.RuleMet);
    }

    [Fact]
    public async Task Calibrating_on_resting_eeg_shows_the_published_rule_met_about_half_the_time_and_an_honest_calibrated_p()
    {
        await File.WriteAllTextAsync(Scratch["quick.yaml"], Recordings.Quick.Source, Cancel);
        string[] options = ["--protocol", Scratch["quick.yaml"], "--placements", "3", "--size", "1", "--out", Scratch["out"]];
        var found = await new Terminal().Json(["calibrate", .. Directory.GetFiles(RealData("rest")).Order(), .. options]);
        Assert.InRange((double)found["publishedRule"]!["share"]!, 0.38, 0.65);
        Assert.InRange((double)found["calibratedP"]!["low"]!, 0, 0.05);
        Assert.InRange((double)found["power"].Items().Single(power => (int)power["trials"]! == 30)["verdict"]!["share"]!, 0.8, 1);
        Assert.Single(Directory.GetFiles(Scratch["out/figures"]));
    }
}
