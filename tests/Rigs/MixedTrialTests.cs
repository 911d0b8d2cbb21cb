using CsCheck;
using Lims.RigControl.Core.Sessions;

namespace Lims.Tests.Rigs;

public class MixedTrialTests
{
    private static SessionDesign Design(string protocol, params (string, string)[] edits) =>
        SessionDesign.Of(Edited(protocol, [("order: forward-or-reversed", "order: mixed\n  jitterSeconds: 2"), .. edits]).Settings(), null);

    [Fact]
    public void Field_and_sham_share_one_run_and_the_tones_keep_their_own()
    {
        var timeline = SessionOutline.Of(Design("magnetic-2007"), null).Timeline;
        Assert.Equal(["rest", "block 1: 160 trials of 200 µT rms and sham, mixed", "block 2: 80 trials of tone"], timeline.Select(stretch => stretch.What));
    }

    [Fact]
    public void No_time_or_step_depends_on_how_the_trials_were_dealt() => Gen.Select(Gen.Int, Gen.ULong).Seeded().Sample(
        (deal, seed) =>
        {
            var design = Design("magnetic-2010");
            var order = design.Orders()[0];
            new Random(deal).Shuffle(order);
            string[] Told(Lineup lineup) =>
                [.. Schedule.Of(design, lineup, seed).Select(trial => $"{trial.Block} {trial.Number} {trial.SecondsInAll} {string.Join(' ', trial.Steps)}")];
            Assert.Equal(Told(design.AnyLineup), Told(design.LineupOf(order, 0)));
            var leads = Schedule.Of(design, design.AnyLineup, seed).Where(trial => trial.Counts).Select(trial => trial.LeadSeconds).ToList();
            Assert.InRange(leads.Min(), 1, 1.2);
            Assert.InRange(leads.Max(), 2.8, 3);
        },
        iter: 10, threads: 1);

    [Theory]
    [InlineData("sham, trials: 80", "sham, trials: 40"), InlineData("kind: sham", "kind: tone")]
    public void Trials_that_are_not_balanced_cannot_be_mixed(string text, string edited) =>
        Assert.Contains("mixed trials need", Refusal(() => SessionRules.Check(Design("magnetic-2007", (text, edited)))));
}
