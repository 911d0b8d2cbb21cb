using Lims.Contracts;
using Lims.Contracts.Events;
using Lims.Contracts.Protocols;
using Lims.RigControl.Core.Fields;
using Lims.RigControl.Core.Rigs;
using MathNet.Numerics.Integration;

namespace Lims.Tests.Rigs;

public class FieldTests : WithScratch
{
    private const double Mu0 = 4 * Math.PI * 10; // µT cm / A
    private const string Rig = "name: x\namplifier: { driver: rda, address: 'localhost:1' }\nmodel:\n";

    private static CoilField Coils(params Winding[] windings) => new(new(windings));

    [Theory, InlineData(0), InlineData(7), InlineData(-40)]
    public void A_loop_and_a_square_match_their_closed_forms_on_the_axis(double x)
    {
        Assert.Equal(3 * Mu0 * 400 / (2 * Math.Pow(400 + (x * x), 1.5)), Coils(new Winding(0, 3, RadiusCm: 20)).At(new(x, 0, 0)).X, 1e-9);
        Assert.Equal(Mu0 * 2500 / (2 * Math.PI * ((x * x) + 625) * Math.Sqrt((x * x) + 1250)), Coils(new Winding(0, 1, SideCm: 50)).At(new(x, 0, 0)).X, 1e-9);
    }

    [Fact]
    public void A_helmholtz_pair_matches_its_closed_form_and_its_fourth_order_fall()
    {
        var pair = Coils(new Winding(-50, 10, RadiusCm: 100), new Winding(50, 10, RadiusCm: 100));
        Assert.Equal(Math.Pow(0.8, 1.5) * Mu0 * 10 / 100, pair.MicroteslaPerAmpere, 1e-9);
        Assert.Equal(1 - (144.0 / 125 * 1e-4), pair.Uniformity().Lowest, 3e-6);
    }

    [Fact]
    public void Off_the_axis_the_field_obeys_amperes_law() => Assert.All([new Winding(0, 1, RadiusCm: 20), new Winding(0, 1, SideCm: 40)], winding =>
    {
        double Along(double a) => Coils(winding).At(new(8 * Math.Sin(a), 20 - (8 * Math.Cos(a)), 0)).Dot(new(8 * Math.Cos(a), 8 * Math.Sin(a), 0));
        Assert.Equal(Mu0, GaussLegendreRule.Integrate(Along, 0, Math.Tau, 64), 1e-6);
    });

    [Fact]
    public async Task The_studies_coils_give_their_known_field_and_a_peak_target_is_not_taken_for_rms()
    {
        var found = await new Terminal().Json("field", "coil", "--target", "50 mG peak", "--map", Scratch["map.svg"]);
        AssertClose([89.5, 5 / 89.5], [(double)found["microteslaPerAmpere"]!, (double)found["amperesPeak"]!], 0.05);
        Assert.Equal(5 / 89.5, (double)found["amperesPeak"]!, 1e-4);
        Assert.All([(double)found["lowestShare"]!, (double)found["highestShare"]!], share => Assert.Equal(1, share, 0.012));
        Assert.Equal("svg", System.Xml.Linq.XDocument.Load(Scratch["map.svg"]).Root!.Name.LocalName);
    }

    [Fact]
    public void A_floating_sphere_triples_a_uniform_field_and_the_error_falls_with_the_step()
    {
        double WorstError(double step)
        {
            var lines = Grid.Graded([-150, 150], 14, step);
            var grid = new Grid(lines, lines, lines);
            var solved = new Laplace(grid, node => grid.IsEdge(node) ? 7 - grid[node].X : null, place => place.Length <= 10, _ => { });
            Assert.Equal(7, solved.BodyVolts, 1e-3);
            return Point.Directions(200).Max(normal => Math.Abs(solved.SurfaceField(10 * normal, normal, step) - (300 * Math.Abs(normal.X)))) / 300;
        }
        var errors = new[] { 2.4, 1.2, PlateField.DefaultStepCm }.Select(WorstError).ToList();
        Assert.True(errors[2] < 0.05 && errors[2] < errors[1] && errors[1] < errors[0], string.Join(' ', errors));
    }

    [Fact]
    public void The_channel_estimate_is_the_papers()
    {
        var gate = ChannelGate.For(Level.Parse("0.1 G"));
        Assert.Equal((0.1, "100 V/m rms", 1.4, 9),
            (gate.BrainMillivoltsPerMetre, gate.SameAsElectric, Math.Round(gate.MassKg * 1e14, 1), Math.Round(gate.RadiusMicrometres)));
    }

    [Theory]
    [InlineData(OutputKind.Coils, 1, "44 uT", false), InlineData(OutputKind.Coils, 1, "44 mG", true)]
    [InlineData(OutputKind.Plates, 225, "1100 V/m", false), InlineData(OutputKind.Plates, 225, "346 V/m", true)]
    public void A_measurement_far_from_the_model_is_a_warning(OutputKind output, double drive, string measured, bool warns) => Assert.Equal(
        warns, new ModelCheck(RigFile.Parse(Rig + "  coils: { amperesPerVolt: 0.5 }\n  plates: {}").Model)
            .Warning(new OutputCalibrated(output, drive, 60, Level.Parse(measured), "")) is not null);

    [Theory]
    [InlineData("coils: { windings: [{ atCm: 0.3, turns: 1, radiusCm: 0.2 }] }", "through the head")]
    [InlineData("coils: { windings: [{ atCm: 30, turns: 1 }] }", "either radiusCm or sideCm")]
    [InlineData("plates: { roomCm: [3, 3, 2.5] }", "inside the room"), InlineData("plates: { roomCm: [300] }", "a width, a depth")]
    [InlineData("plates: { gapCm: 40 }", "from the plates")]
    public void An_impossible_geometry_is_refused_with_its_line(string model, string why) =>
        Assert.Matches($"line 4: .*{why}", Assert.Throws<RefusedException>(() => RigFile.Parse($"{Rig}  {model}")).Message);
}
