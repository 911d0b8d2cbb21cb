using Lims.Simulators.Heads;

namespace Lims.Tests.Analysis;

public class ArtifactTests : WithScratch
{
    [Theory]
    [InlineData(500, 0.002, 0, 60)]
    [InlineData(500, 0.01, 0, 60)]
    [InlineData(0, 0.002, 400, 60.02)]
    [InlineData(500, 0.002, 100, 60.02)]
    public void A_response_in_a_phantom_always_carries_an_artifact_warning(double spike, double decay, double pickup, double pickupHz)
    {
        var head = HeadSettings.Phantom with { Spike = spike, SpikeDecaySeconds = decay, Pickup = pickup, PickupHz = pickupHz };
        var eager = Edited("electric-2009", ("flips: 9999\n  alpha: 0.05", "flips: 999\n  alpha: 0.5"));
        var results = Enumerable.Range(1, 4)
            .Select(seed => Recordings.Analyse(Recordings.Simulate(Scratch["p.edf"], head with { Seed = (ulong)seed }, 40, 1000), eager));
        var responses = results.Where(result => result.Response == true).ToList();
        Assert.NotEmpty(responses);
        Assert.All(responses, result => Assert.Contains("artifact of the apparatus", result.Summary));
    }
}
