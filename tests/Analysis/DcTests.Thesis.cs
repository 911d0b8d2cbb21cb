using Lims.Acquisition.Core.Formats;
using Lims.Contracts.Events;
using Lims.Contracts.Protocols;
using Lims.Contracts.Trail;
using Lims.Offline;
using Lims.Reporting.Core.Dc;
using Lims.Signals;
using Lims.Statistics.Core.Studies;

namespace Lims.Tests.Analysis;

public partial class DcTests
{
    private static readonly string[] Temporal = ["Cz", "T3", "T4"];

    [Theory, InlineData(1, 1500), InlineData(6, 1500), InlineData(3, 4000)]
    public void On_random_walks_at_most_one_manoeuvre_in_twenty_gives_a_shift(int leads, int seconds)
    {
        var random = new SplitMix64(7);
        var protocol = Edited("dc-eeg", ("baselineSeconds: 60", "baselineSeconds: 30"), ("recoverySeconds: 90", "recoverySeconds: 10"));
        Marker[] markers = [.. Enumerable.Range(0, 8).Select(i => new Marker(40 + (110 * i), "valsalva", 60))];
        var tests = Enumerable.Range(0, 25).SelectMany(_ =>
        {
            var levels = new double[leads];
            var file = Write([.. Enumerable.Range(0, leads).Select(lead => $"X{lead}")], 20, seconds, (lead, _) => levels[lead] += random.Normal(), markers);
            return Recordings.Analyse(file, protocol).Dc!.Shifts.Select(shift => shift.Test!);
        }).ToList();
        Assert.Equal(200, tests.Count(test => test.Threshold is not null));
        var found = tests.Count(test => test.Found);
        Assert.InRange(found, 0, 10);
        Assert.Contains($"| {leads} | {seconds:N0} s | {found} |", File.ReadAllText(Path.Combine(Repository, "docs", "dc-eeg.md")));
    }

    [Fact]
    public void A_planted_shift_is_found_beside_a_restless_lead_and_one_without_room_to_judge_it_is_not_called_one()
    {
        Assert.True(Simulate(new() { Hyperventilation = -100, SkinLead = "F4" }).Found.Shifts.Single().Test!.Found);
        var crowded = Recordings.Analyse(Write(["Cz"], 20, 200, (_, t) => t > 70 ? 500 : 0, new Marker(70, "mueller", 100)), Dc);
        Assert.Equal(new("Cz", null, false), crowded.Dc!.Shifts.Single().Test);
        Assert.Contains("1 manoeuvre could not be judged", crowded.Summary);
    }

    [Fact]
    public void No_marker_is_passed_over_in_silence()
    {
        var file = Write(["Cz"], 20, 200, (_, t) => t, new(70, "Müller", 20), new(100, "valsava", 20), new(130, "valsava", 20));
        var result = Recordings.Analyse(file, Dc);
        Assert.Equal("Müller", result.Dc!.Shifts.Single().Marker);
        Assert.Contains("'valsava' (2)", result.Warnings.Single(warning => warning.Kind == "unused-markers").Message);
    }

    [Fact]
    public void Repeats_are_averaged_with_their_standard_error()
    {
        double Value(int _, double t) => t switch { >= 100 and < 130 => -40, >= 400 and < 430 => -60, _ => 0 };
        using var analysis = LocalAnalysis.Run(RecordingFiles.Open(Write(["Cz"], 20, 700, Value, new(100, "tilt", 30), new(400, "Tilt", 30))), Dc, new());
        var averaged = analysis.History.Own.Latest<ManoeuvresAveraged>()!;
        var (courses, during) = (analysis.Blobs.ReadArray(averaged.Courses), 15 - (int)averaged.FromSeconds);
        AssertClose([-50, 10], [courses.Row(0, 0)[during], courses.Row(0, 1)[during]], 0.05);
        Assert.Equal(-50, DcResult.From(analysis.History.Own).Averages.Single().Microvolts.Single(), 0.05);
    }

    [Theory, InlineData(0), InlineData(40)]
    public void A_seizures_onset_and_first_positive_phase_are_those_planted(double positive)
    {
        var noise = new SplitMix64(3);
        double Value(int lead, double t) => (3 * noise.Normal()) + (lead != 1 ? 0 : t switch { >= 601 and < 604 => positive, >= 604 and < 660 => -90, _ => 0 });
        var course = Recordings.Analyse(Write(Temporal, 20, 1500, Value, new Marker(600, "seizure", 60)), Dc).Dc!.Seizures.Single().Course!;
        Assert.Equal(4, course.OnsetSeconds, 0.3);
        Assert.Equal(positive, course.PositiveMicrovolts ?? 0, 3.0);
    }

    [Fact]
    public void The_infraslow_band_holds_the_power_of_a_planted_wave_and_not_that_of_a_faster_one()
    {
        double Value(int lead, double t) => (0.3 * t) + (20 * Math.Sin(Math.Tau * (lead == 0 ? 0.05 : 0.5) * t));
        AssertClose([200, 0], Recordings.Analyse(Write(["C3", "C4"], 100, 1200, Value), Dc).Dc!.Spectrum!.Powers, 2);
    }

    [Fact]
    public void The_bench_recovers_input_resistance_and_bias_current()
    {
        // 100 MΩ before an input of 400 MΩ, with 0.2 nA through both.
        double Value(int _, double t) => t switch { < 10 => 0, < 15 => 100_000, < 20 => 16_000, _ => 96_000 };
        var file = RecordingFiles.Open(Write(["A"], 500, 25, Value, new(10, "range+", 5), new(15, "resistor", 5), new(20, "range-resistor", 5)));
        var input = LocalTests.OnBench(BenchKind.Amplifier, (DcProtocol)Dc.Settings(), file).Figures.TakeLast(2).ToList();
        AssertClose([400, 0.2], input.Select(figure => figure.Value!.Value), 0.005);
        Assert.All(input, figure => Assert.False(figure.Passed));
    }

    [Fact]
    public async Task Skin_preparations_are_compared_by_the_potential_that_they_leave()
    {
        double[] millivolts = [1, -3, -20, -40];
        var file = Write(["F3", "F4", "C3", "C4"], 20, 120,
            (lead, t) => millivolts[lead] * (1000 + (5 * Math.Sin(Math.Tau * 0.2 * t))) + (0.3 * Math.Sin(50 * t)));
        var found = await new Terminal().Json(
            "rig", "skin", file, "--site", "F3=scratched", "--site", "F4=Scratched", "--site", "C3=none", "--site", "C4=none");
        var means = found["preparations"].Items().ToList();
        Assert.Equal([("scratched", 2), ("none", 0)], means.Select(mean => (mean["preparation"].Text(), (int)mean["shortCircuited"]!)));
        AssertClose([-1, -30, 1], [.. means.Select(mean => (double)mean["millivolts"]!), (double)found["correlation"]!], 0.01);
    }

    [Fact]
    public void A_study_counts_each_person_once_and_sets_sides_against_the_known_ones()
    {
        static StudyEntry Entry(string subject, int repeats, double vertex, params Side[] sides) => new("", new("", ""), subject, null, false, true, [])
        {
            Dc = new([new("valsalva", repeats, 1, Temporal, [vertex, 0, 0])], [.. sides.Select(side => new SeizureSide(side, Side.Left, -80, null))], 0),
        };
        StudyEntry[] entries =
        [
            Entry("S1", 3, -90, Side.Left, Side.Left, Side.Right), Entry("S1", 1, -130), Entry("S2", 1, -120, Side.Left),
            Entry("S3", 9, -140, Side.Undetermined),
        ];
        var study = DcPooling.Run((DcProtocol)Dc.Settings(), entries).Dc!;

        // Of -100, -120 and -140, with t = 4.3027. T3 lies 72 degrees from the vertex.
        AssertClose([-120, -169.683, -70.317], [study.Shifts[0].Mean, study.Shifts[0].Low!.Value, study.Shifts[0].High!.Value], 0.001);
        Assert.Equal(-120 / (9.2 * Math.Tau / 5), study.Gradients.Single().Mean, 1e-9);
        Assert.Equal(new(5, 3, 1, 2, 0, 0.25), study.Sides! with { P = Math.Round(study.Sides.P!.Value, 9) });
    }
}
