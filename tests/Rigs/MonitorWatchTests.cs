using CsCheck;
using Lims.Contracts;
using Lims.Contracts.Events;
using Lims.Contracts.Protocols;
using Lims.RigControl.Core.Monitoring;

namespace Lims.Tests.Rigs;

/// <summary>A stimulus from 2 s to 4 s, through amplifiers that the simulator does not have.</summary>
public class MonitorWatchTests
{
    private const double Planned = 1000;
    private static readonly MonitorReading Rest = new("", 1, 0, 0, false);

    private static Dose Field(double hz) => new(OutputKind.Coils, Level.Parse("5 uT"), hz, 0.1) { Monitor = Rest with { DrivenMicrovolts = Planned } };

    private static Dose Radio { get; } = new(OutputKind.Radio, Level.Parse("64 mW"), 9e8, 64) { Monitor = new("", 1, 30_000, Planned, Steady: true) };

    private static Func<double, double> Wave(double rms, double hz, double from, double to, double phase = 0) =>
        time => time >= from && time < to ? Math.Sqrt(2) * rms * Math.Sin((Math.Tau * hz * (time - from)) + phase) : 0;

    private static MonitorFindings Watch(Dose dose, bool isSham, Func<double, double> output, int rateHz = 500, double highPassHz = 0, double seconds = 2)
    {
        var (watch, noise, baseline) = (new MonitorWatch(Rest, [dose], rateHz), new Random(rateHz), 0.0);
        watch.ExpectField(1, isSham ? null : dose, 2, seconds).End(2 + seconds);
        var samples = new double[8 * rateHz];
        for (var i = 0; i < samples.Length; i++)
        {
            var (time, value) = ((double)i / rateHz, output((double)i / rateHz));
            baseline += (1 - Math.Exp(-Math.Tau * highPassHz / rateHz)) * (value - baseline);
            samples[i] = value - baseline + 30_000 + (10 * time) + (Math.Sqrt(12) * (noise.NextDouble() - 0.5));
        }
        foreach (var (index, block) in samples.Chunk(20).Index()) watch.Add(block, 20.0 * index / rateHz);
        return watch.Findings(isLast: true);
    }

    [Fact]
    public void A_true_stimulus_never_trips_and_is_measured_within_3_per_cent() =>
        Gen.Select(Gen.Int[250, 5000], Gen.Double[10, 100], Gen.Double[0, Math.Tau], Gen.Double[0, 0.28], Gen.Double[0, 1.6]).Seeded().Sample(
            (rate, hz, phase, delay, highPass) =>
            {
                var found = Watch(Field(hz), isSham: false, Wave(Planned, hz, 2 + delay, 4 + delay, phase), rate, highPass);
                Assert.Null(found.Excess);
                Assert.Equal(5, found.Blocks[1].Typical.Value, 0.15);
                Assert.Equal(2, found.Blocks[1].Seconds, 0.25);
            },
            iter: 200, threads: 1);

    [Theory, InlineData(false, 1300, 2.0), InlineData(false, 10_000, 2.0), InlineData(true, 30, 2.0), InlineData(false, 30, 5.0)]
    public void Too_much_or_a_little_where_none_belongs_is_caught_within_four_windows(bool isSham, double rms, double from) =>
        Assert.InRange(Watch(Field(60), isSham, Wave(rms, 60, from, 8)).Excess!.AtSeconds, from - 0.1, from + 0.3);

    [Fact]
    public void A_stimulus_that_outlasts_its_end_is_caught() =>
        Assert.InRange(Watch(Field(60), isSham: false, Wave(Planned, 60, 2, 8)).Excess!.AtSeconds, 4, 4.5);

    [Fact]
    public void A_stimulus_shorter_than_a_window_is_measured_by_its_energy() =>
        Assert.Equal(5, Watch(Field(60), isSham: false, Wave(Planned, 60, 2.03, 2.08), seconds: 0.05).Blocks[1].Typical.Value, 0.2);

    [Fact]
    public void A_slow_field_does_not_slow_the_catching_of_a_fast_one() =>
        Assert.InRange(Watch(Field(1), isSham: true, Wave(100, 60, 1, 8)).Excess!.AtSeconds, 0.9, 1.3);

    [Fact]
    public void The_click_of_a_relay_in_a_sham_ends_nothing() =>
        Assert.Null(Watch(Field(60), isSham: true, time => Math.Abs(time - 2.1) < 0.004 ? 500 : 0).Excess);

    [Theory, InlineData(false, 1000, false), InlineData(false, 1600, true), InlineData(true, 300, true)]
    public void A_detectors_steady_level_is_held_too(bool isSham, double shift, bool trips) =>
        Assert.Equal(trips, Watch(Radio, isSham, time => time is >= 2 and < 4 ? shift : 0).Excess is not null);

    [Theory, InlineData(0, 1000), InlineData(1, 0)]
    public void A_detector_behind_a_high_pass_is_no_measure(double decayPerSecond, double learned)
    {
        double[] driven = [.. Enumerable.Range(0, 5000).Select(i => 1000 * Math.Exp(-decayPerSecond * i / 500))];

        var reading = MonitorCalibration.Learn("", new(OutputKind.Radio, 10, 9e8, 10), new double[250], driven, 500)!;

        Assert.Equal(learned, reading.DrivenMicrovolts, 1e-6);
    }
}
