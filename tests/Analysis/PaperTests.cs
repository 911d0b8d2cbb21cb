using Lims.Acquisition.Core.Formats;
using Lims.Acquisition.Core.Formats.Edf;
using Lims.Contracts.Events;
using Lims.Contracts.Protocols;
using Lims.Contracts.Trail;
using Lims.Offline;
using Lims.Reporting.Core.Erp;
using Lims.Reporting.Core.Figures;
using Lims.Reporting.Core.Studies;
using Lims.Signals;
using Lims.Statistics.Core.Evoked;
using Lims.Statistics.Core.Studies;

namespace Lims.Tests.Analysis;

/// <summary>The numbers that give the papers' tables and figures their like.</summary>
public class PaperTests : WithScratch
{
    private const int RateHz = 300, Trials = 24;

    private static EvokedProtocol Protocol(string name) => EvokedProtocol.Of(BuiltInProtocols.Named(name));

    /// <summary>White noise of 1 µV, plus whatever each trial holds at so many seconds after its marker.</summary>
    private LocalAnalysis Analyse(string protocol, Func<double, double> inTrial)
    {
        var (frozen, noise) = (Edited(protocol, ("flips: 9999", "flips: 199")), new SplitMix64(1));
        using (var file = File.Create(Scratch["a.edf"]))
        {
            Marker[] markers = [.. Enumerable.Range(1, Trials).Select(trial => new Marker(7 * trial, "field-on"))];
            new EdfWriter([.. frozen.Settings().Leads.Select(lead => new EdfChannel(lead, "µV", 100))], RateHz, 7 * (Trials + 2), markers)
                .Write(file, (_, first, values) =>
                {
                    for (var i = 0; i < values.Length; i++) values[i] = noise.Normal() + inTrial((first + i) % (7 * RateHz) / (double)RateHz);
                });
        }
        return LocalAnalysis.Run(RecordingFiles.Open(Scratch["a.edf"]), Recordings.RecurrenceAlone(frozen), new());
    }

    private static double Wave(double seconds, double rms) => rms * Math.Sqrt(2) * Math.Sin(Math.Tau * 20 * seconds);

    [Fact]
    public void The_2010_protocol_gives_the_rms_of_its_own_stretches()
    {
        using var analysis = Analyse("magnetic-2010", t => Wave(t, t switch { < 0.6 => 10, < 2 => 20, _ => 5 }));
        var steady = analysis.History.Own.Latest<SteadyStateCompared>()!.Leads[0];
        var onset = analysis.History.Own.All<VoltageCompared>().First().Leads[0];
        AssertClose([20, 5, 10, 5], [steady.RmsFieldMicrovolts, steady.RmsControlMicrovolts, onset.RmsStimulusMicrovolts, onset.RmsControlMicrovolts], 0.3);
        Assert.InRange(steady.P, 0, 1e-6);
    }

    [Theory, InlineData("magnetic-2007", true), InlineData("magnetic-2010", false)]
    public void Only_the_2007_protocol_tests_the_voltage_late_in_the_epoch(string protocol, bool isSeen)
    {
        using var analysis = Analyse(protocol, t => t is > 0.75 and < 0.95 ? 1.5 * Math.Sin(Math.Tau * 10 * (t - 0.75)) : 0);
        Assert.Equal(isSeen, analysis.History.Own.All<VoltageCompared>().First().P <= 0.01);
    }

    [Fact]
    public void A_rise_and_a_fall_in_one_lead_stay_apart_and_count_as_two()
    {
        var protocol = Protocol("magnetic-2007");
        var series = new Tensor(protocol.Rule.Conditions.Count, protocol.Leads.Count, Trials, 3, 242);
        Array.Fill(series.Values, 10);
        var first = protocol.Rule.FirstPoint - protocol.Recurrence.EarliestPoint;
        for (var trial = 0; trial < Trials; trial++)
        {
            series.Row(0, 0, trial, 0).Slice(first, 10).Fill(15 + (trial % 2 == 0 ? 1 : -1));
            series.Row(0, 0, trial, 0).Slice(first + 20, 10).Fill(5 + (trial % 2 == 0 ? 1 : -1));
        }
        var block = new PreparedBlock("field-on", BlockKind.Field, [.. Enumerable.Range(1, Trials)], new("", 0), []);
        var plan = new AnalysisPlan("", BuiltInProtocols.Named("magnetic-2007"), new());
        var effect = new ComparisonTests(protocol, plan, block, Epoch.Onset, null).OnRecurrence(block, series, new MemoryBlobs())
            .OfType<EffectMeasured>().Single();

        Assert.Equal(0, effect.MagnitudePercent, 1e-9);
        var (rise, fall) = (effect.Intervals![0], effect.Intervals[1]);
        AssertClose([15, Math.Sqrt(24.0 / 23), 10, 0], [rise.Stimulus, rise.StimulusSd, rise.Control, rise.ControlSd], 1e-9);
        AssertClose([40, -200 / 3.0], [rise.MagnitudePercent, fall.MagnitudePercent], 1e-9);

        var study = Pooled(Cascade("5 µT", StudyEntries.EffectOf(effect)));
        AssertClose([160 / 3.0, 40, 200 / 3.0], study.Magnitudes!.Select(size => size.Percent), 1e-9);
        Assert.Equal(("5 µT", 2), (study.TimingByStrength!.Single().Group, study.TimingByStrength!.Single().Effects));
        Assert.Equal((protocol.Rule.FirstPoint + 14.5) / 0.3, study.TimingByStrength![0].LatencyMs, 1e-9);
    }

    [Fact]
    public void The_linear_analysis_has_a_sham_rate_and_a_family_wise_p_of_its_own()
    {
        var linear = Pooled(Cascade("a") with { Linear = new(["O1"], 6, 1) }, Cascade("b") with { Linear = new([], 14, 1) }).Linear!;
        Assert.Equal((0.1, 2), (linear.ShamRate, linear.Comparisons));
        Assert.Equal(1 - Math.Pow(0.9, 6), linear.FamilyWise.Single().Pfw!.Value, 1e-12);
    }

    [Fact]
    public void An_erps_band_is_the_standard_error_of_its_trials_and_its_panels_lie_as_the_leads_do()
    {
        var protocol = BuiltInProtocols.Named("rf-erp-2010");
        var (leads, marker) = (protocol.Settings().Leads, ((ErpProtocol)protocol.Settings()).Average.Marker);
        using (var file = File.Create(Scratch["erp.edf"]))
        {
            // A wave of 10 Hz whose sign turns from each trial to the next.
            Marker[] cues = [.. Enumerable.Range(0, 26).Select(i => new Marker(5 + (3.05 * i), marker))];
            new EdfWriter([.. leads.Select(lead => new EdfChannel(lead, "µV", 100))], 200, 100, cues)
                .Write(file, (lead, first, values) =>
                {
                    for (var i = 0; i < values.Length; i++) values[i] = (10 + lead) * Math.Sin(Math.Tau * (first + i) / 20);
                });
        }
        using var analysis = LocalAnalysis.Run(RecordingFiles.Open(Scratch["erp.edf"]), protocol, new());
        Assert.Equal(10 / Math.Sqrt(25), analysis.Blobs.ReadArray(analysis.History.Own.Latest<ErpAveraged>()!.Errors!).Row(0).ToArray().Max(), 0.03);
        Assert.Equal(
            ["Fp1 Fp2", "F3 Fz F4", "C5 C3 Cz C4 C6", "P3 Pz P4", "O1 O2"], ScalpMap.Rows(leads, 5).Select(row => string.Join(' ', row.Select(i => leads[i]))));
    }

    [Fact]
    public void Recall_is_scored_by_its_direction_and_a_correction_replaces_an_answer()
    {
        DigitTask[] tasks = [new([3, 8, 5], false), new([7, 1, 9, 4], true), new([0, 2, 6, 4, 1], true), new([1, 2, 3], false)];
        var score = DigitSpanScore.Of(tasks, [new(1, "358"), new(2, "4917"), new(3, "02641"), new(1, "385"), new(9, "1")])!;
        Assert.Equal([true, true, false, null], score.Trials.Select(trial => trial.Right));
        Assert.Equal((3, 2, 3, 4, 1), (score.Answered, score.Right, score.LongestForward, score.LongestBackward, score.Stray));
    }

    [Fact]
    public void A_figures_data_are_true_values_and_a_name_in_them_stays_text()
    {
        var plot = Plots.New("=cmd()").X("ms").PValues([new(10, 0.01), new(20, 0.5)], 0.05);
        var figure = new Figure("Two", "", Figure.Grid([plot, Plots.New("other").X("x").Y("y")], 2, 200, 200, simulated: false));
        var (svg, csv) = (Figure.Files([figure]).First(), Figure.Files([figure]).Last());
        Assert.Equal(("01-two.svg", "data/01-two.csv"), (svg.Path, csv.Path));
        Assert.Equal(["1,'=cmd(),p,10,0.01,,ms,p,false", "1,'=cmd(),p,20,0.5,,ms,p,false"], csv.Text.Split('\n')[1..^1]);
        Assert.Matches("(?s)>A</text>.*>B</text>", svg.Text);
    }

    private static StudyCascade Cascade(string strength, params StudyEffect[] effects) =>
        new(new("field-on", Epoch.Onset), strength, false, 0, 1, Protocol("magnetic-2007").Leads, effects, 0, 0);

    private static EvokedStudy Pooled(params StudyCascade[] cascades) =>
        EvokedPooling.Run(Protocol("magnetic-2007"), [.. cascades.Select(one => new StudyEntry("", new("", ""), "S1", null, false, true, [one]))]).Evoked!;
}
