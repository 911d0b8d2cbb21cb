using CsCheck;
using Lims.Contracts;
using Lims.Contracts.Protocols;
using Lims.Contracts.Trail;
using Lims.RigControl.Core.Rigs;
using Lims.RigControl.Core.Sessions;

namespace Lims.Tests.Rigs;

public class PlanningTests
{
    private static readonly RigFile Rig = RigFile.Parse("""
        name: booth
        amplifier: { driver: rda, address: "127.0.0.1:1" }
        coils: { driver: function-generator, address: "127.0.0.1:2", mostDrive: 5 }
        """);

    private static Calibrations Calibrated(string measuredAtOneVolt, int daysAgo) => new(
        Rig,
        Chain.Extend("rigcontrol.rig.x", null, new("tester", new()), DateTimeOffset.UnixEpoch,
            [new Calibrations(Rig, [], default).Record(OutputKind.Coils, 1, 60, measuredAtOneVolt)]),
        DateTimeOffset.UnixEpoch.AddDays(daysAgo));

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

    [Fact]
    public void Blocks_of_unequal_length_cannot_be_blind() =>
        Assert.Contains("give them away", Refusal(() => SessionDesign.Of(Edited("electric-2009", ("sham, trials: 80", "sham, trials: 70")).Settings(), null)));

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
}
