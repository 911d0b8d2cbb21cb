using CsCheck;
using Lims.Contracts;
using Lims.Contracts.Events;
using Lims.Contracts.Protocols;
using Lims.Contracts.Trail;
using Lims.RigControl.Core.Rigs;
using Lims.RigControl.Core.Sessions;

namespace Lims.Tests.Rigs;

public class PlanningTests
{
    private const string RigText = """
        name: booth
        amplifier: { driver: rda, address: "127.0.0.1:1" }
        coils: { driver: function-generator, address: "127.0.0.1:2", mostDrive: 5 }
        """;

    private static readonly RigFile Rig = RigFile.Parse(RigText);

    private static List<TrailEvent> Measured(string atOneVolt) => Chain.Extend(
        "rigcontrol.rig.x", null, new("tester", new()), DateTimeOffset.UnixEpoch,
        [new Calibrations(Rig, [], default).Record(OutputKind.Coils, 1, 60, atOneVolt)]);

    private static Calibrations Calibrated(string atOneVolt, int daysAgo) => new(Rig, Measured(atOneVolt), DateTimeOffset.UnixEpoch.AddDays(daysAgo));

    [Theory]
    [InlineData("5 µT", 5, "µT"), InlineData("5uT rms", 5, "µT"), InlineData("5 μT", 5, "µT"), InlineData("0,2 mT", 200, "µT"), InlineData("2 G", 200, "µT")]
    [InlineData("50 mG", 5, "µT"), InlineData("10 uT peak", 7.0710678, "µT"), InlineData("10 uT pp", 3.5355339, "µT"), InlineData("1 kV/m", 1000, "V/m")]
    [InlineData("20 dBm", 100, "mW"), InlineData("0.064 W", 64, "mW"), InlineData("65 dB SPL", 65, "dB")]
    public void Levels_are_read_as_people_type_them(string text, double value, string unit) =>
        Assert.Equal((value, unit), (Math.Round(Level.Parse(text).Value, 7), Level.Parse(text).Unit));

    [Theory, InlineData("5"), InlineData("5 MT"), InlineData("-5 uT"), InlineData("1,000 V/m"), InlineData("64 mW peak")]
    public void A_doubtful_level_is_refused(string text) => Assert.Contains(text, Refusal(() => Level.Parse(text)));

    [Fact]
    public void A_level_becomes_a_drive_through_a_calibration_in_date()
    {
        Assert.Equal(0.125, Calibrated("400 mG", 90).DoseFor(OutputKind.Coils, Level.Parse("5 uT"), 60).Drive, 1e-12);
        Assert.Contains("ran out", Refusal(() => Calibrated("400 mG", 91).DoseFor(OutputKind.Coils, Level.Parse("5 uT"), 60)));
    }

    [Fact]
    public void A_calibration_in_the_wrong_unit_meets_the_ceiling_on_the_drive() =>
        Assert.Contains("over the ceiling of 5", Refusal(() => Calibrated("40 nT", 1).DoseFor(OutputKind.Coils, Level.Parse("5 uT"), 60)));

    [Fact]
    public void Draws_stay_balanced() => Gen.Select(Gen.Int[2, 6], Gen.Int).Seeded().Sample(
        (orders, seed) =>
        {
            var (random, drawn) = (new Random(seed), new List<int>());
            while (drawn.Count < 60)
            {
                drawn.Add(Allocation.Draw(orders, drawn, random.Next));
                var counts = Enumerable.Range(0, orders).Select(order => drawn.Count(d => d == order)).ToList();
                Assert.InRange(counts.Max() - counts.Min(), 0, 2);
            }
        },
        iter: 50, threads: 1);

    [Fact]
    public void The_2010_sham_stays_in_the_middle_unless_the_protocol_draws_its_place()
    {
        static IEnumerable<int> ShamPlaces(FrozenProtocol p) =>
            SessionDesign.Of(p.Settings(), null).Orders().Select(order => Array.IndexOf(order, 1)).Distinct().Order();
        Assert.Equal([1], ShamPlaces(BuiltInProtocols.Named("magnetic-2010")));
        Assert.Equal([0, 1, 2], ShamPlaces(Edited("magnetic-2010", ("order: forward-or-reversed", "order: any"))));
    }

    [Theory]
    [InlineData("sham, trials: 80", "sham, trials: 70", "give them away"), InlineData("stimulusSeconds: 2", "stimulusSeconds: 3", "offsetSeconds is 2")]
    [InlineData("trialSeconds: 7", "trialSeconds: 5.5", "do not fit"), InlineData("pickupHz: 60", "pickupHz: 50", "pickup would stay")]
    [InlineData("controlSeconds: 5", "controlSeconds: 1", "control epoch"), InlineData("  order: forward-or-reversed\n", "", "session.order is missing")]
    public void A_session_that_would_not_fit_its_analysis_or_its_blinding_is_refused(string text, string edited, string cause) =>
        Assert.Contains(cause, Refusal(() => SessionRules.Check(SessionDesign.Of(Edited("electric-2009", (text, edited)).Settings(), null))));

    [Theory]
    [InlineData("127.0.0.1:2", "127.0.0.1:70000", "between 1 and 65535"), InlineData(", mostDrive: 5", "", "coils.mostDrive is missing")]
    [InlineData("coils: { driver: function-generator, address: \"127.0.0.1:2\", mostDrive: 5", "plates: { driver: function-generator, address: a", "mostDrive")]
    [InlineData("\"127.0.0.1:1\" }", "\"amp.invalid:1\" }\nsimulatorPort: 3", "only this computer")]
    public void An_unsafe_rig_file_is_refused(string text, string edited, string cause) =>
        Assert.Contains(cause, Refusal(() => RigFile.Parse(RigText.Replace(text, edited))));

    [Fact]
    public void A_calibration_does_not_pass_to_another_device()
    {
        var moved = new Calibrations(RigFile.Parse(RigText.Replace("127.0.0.1:2", "127.0.0.1:3")), Measured("400 mG"), DateTimeOffset.UnixEpoch);
        Assert.Contains("no calibration", Refusal(() => moved.DoseFor(OutputKind.Coils, Level.Parse("5 uT"), 60)));
    }

    [Fact]
    public void A_field_block_that_the_monitor_never_saw_starts_no_trial()
    {
        var design = SessionDesign.Of(Recordings.Electric.Settings(), null);
        IEvent[] journal = [new CueCommanded(1, 1, Cue.Stimulus, 10), new CueCommanded(2, 1, Cue.Stimulus, 20)];
        var noise = new Random(1);
        var found = new SessionMarkers(design, design.AnyLineup, journal, (_, count) => [.. new int[count].Select(_ => noise.NextDouble())], 500);
        Assert.Equal(["missed/field-on", "sham-on"], found.Markers.Select(marker => marker.Label).Where(label => !label.StartsWith("commanded/")));
    }

    [Theory, InlineData(1, "missed/sham-on"), InlineData(0.02, "sham-on")]
    public void An_energised_sham_without_current_starts_no_trial_where_the_monitor_would_have_seen_it(double monitorShare, string label)
    {
        var protocol = BuiltInProtocols.Named("magnetic-controlled");
        var (design, noise) = (SessionDesign.Of(protocol.Settings(), null), new Random(1));
        var started = new SessionStarted("booth", false, protocol, 1, "", [], []) { Sham = new(1, Level.Parse("0.1 uT"), monitorShare) };
        IEvent[] journal = [started, new CueCommanded(1, 81, Cue.Stimulus, 10)];
        var found = new SessionMarkers(design, design.AnyLineup, journal, (_, count) => [.. new int[count].Select(_ => noise.NextDouble())], 500);
        Assert.Equal(["commanded/sham-on", label], found.Markers.Select(marker => marker.Label));
    }

    [Fact]
    public void An_onset_is_found_within_a_sample_at_any_rate_and_phase() => Gen.Select(Gen.Int[250, 10_000], Gen.Double[0, 1], Gen.Bool).Seeded().Sample(
        (rate, fraction, midCycle) =>
        {
            var (noise, step, onset) = (new Random(rate), Math.Tau * 60 / rate, (rate / 2) + fraction);
            var monitor = Enumerable.Range(0, rate)
                .Select(i => 40 + noise.NextDouble() + (i < onset ? 0 : 1000 * Math.Sin((step * (i - onset)) + (midCycle ? 1 : 0))));
            Assert.Equal(onset, MonitorEdges.Find([.. monitor], rate / 3, step)!.Value.On, 1.0);
        },
        iter: 200, threads: 1);

    [Theory, InlineData("rf-erp-2010", 0.5, false), InlineData("rf-erp-2010", 5, true), InlineData("electric-2009", 5, false)]
    public void A_blink_spoils_a_live_trial_only_where_the_analysis_looks(string protocol, double blinkAt, bool clean)
    {
        var (quality, noise) = (new SignalQuality(BuiltInProtocols.Named(protocol).Settings(), [("O1", 0)], 250, null), new Random(1));
        var samples = Enumerable.Range(0, 20 * 250).Select(i => (20 * noise.NextSingle()) + (Math.Abs((i / 250.0) - 10 - blinkAt) < 0.1 ? 500 : 0));
        quality.Add([.. samples], channels: 1, atSeconds: 0, look: true);
        Assert.Equal(clean, quality.WasGood(10, 17));
    }
}
