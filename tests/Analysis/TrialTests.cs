using Lims.Contracts.Events;
using Lims.Contracts.Protocols;
using Lims.Preprocessing.Core.Evoked;

namespace Lims.Tests.Analysis;

public class TrialTests : WithScratch
{
    private static readonly TrialShape Shape = TrialShape.Of(EvokedProtocol.Of(Recordings.Electric));

    [Fact]
    public void Trials_that_cannot_be_cut_are_dropped_each_with_its_reason()
    {
        double[] times = [-1, 7, 10, 20, 40, 54, 61];
        var block = Trials.Lay(Shape, new(), [.. times.Select(time => new Marker(time, "field-on"))], [new(22, 10, Filled: false)], storedSeconds: 50).Single();
        Assert.Equal(
            [(1, DropReason.NotWhole), (2, DropReason.ReachesNextTrial), (4, DropReason.SpansGap), (7, DropReason.NotWhole)],
            block.Dropped.Select(dropped => (dropped.Marker, dropped.Reason)));
        Assert.Equal([new Trial(10, 10), new Trial(40, 30), new Trial(54, 44)], block.Trials);
    }

    [Fact]
    public void A_suffix_makes_a_block_of_its_own_and_alerting_tones_make_none()
    {
        string[] labels = ["sham-on", "field-on/5uT", "alert-tone", "Field-On/1uT", "field-only"];
        var blocks = Trials.Lay(Shape, new(), [.. labels.Select((label, i) => new Marker(7 * i, label))], [], 100);
        Assert.Equal(
            [("Field-On/1uT", BlockKind.Field), ("field-on/5uT", BlockKind.Field), ("sham-on", BlockKind.Sham)], blocks.Select(b => (b.Label, b.Kind)));
    }

    [Fact]
    public void A_missing_marker_is_refused_with_the_ones_that_are_there() =>
        Assert.Contains("it has 'square'", Refusal(() => Trials.Lay(Shape, new(), [new(1, "square")], [], 100)));

    [Fact]
    public void A_reanalysis_keeps_the_markers_that_it_does_not_change()
    {
        var markers = new TrialLayout("S 1", "S 2");
        Assert.Equal(new("S 3", "S 2"), markers.ChangedBy(new("S 3")));
        Assert.Equal(markers, markers.ChangedBy(new()));
        Assert.Equal(new(EverySeconds: 7), markers.ChangedBy(new(EverySeconds: 7)));
        Assert.Equal(markers, new TrialLayout(EverySeconds: 7).ChangedBy(markers));
    }

    [Fact]
    public void Flips_too_few_for_any_p_to_pass_are_refused()
    {
        var protocol = Edited("electric-2009", ("flips: 9999\n  alpha: 0.05", "flips: 199\n  alpha: 0.005"));
        Assert.Contains("raise permutation.flips to 399", Recordings.Analyse(Recordings.Simulate(Scratch["few.edf"], new()), protocol).Summary);
    }
}
