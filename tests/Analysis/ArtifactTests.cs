using Lims.Bench;
using Lims.Contracts.Events;
using Lims.Contracts.Protocols;
using Lims.Signals;
using Lims.Simulators.Heads;

namespace Lims.Tests.Analysis;

public class ArtifactTests : WithScratch
{
    [Theory]
    [InlineData(500, 0.002, 0, 60)]
    [InlineData(500, 0.01, 0, 60)]
    [InlineData(0, 0.002, 400, 60.02)]
    [InlineData(500, 0.002, 100, 60.02)]
    public void By_recurrence_alone_a_response_in_a_phantom_always_carries_an_artifact_warning(double spike, double decay, double pickup, double pickupHz)
    {
        var head = HeadSettings.Phantom with { Spike = spike, SpikeDecaySeconds = decay, Pickup = pickup, PickupHz = pickupHz };
        var eager = Recordings.RecurrenceAlone(Edited("electric-2009", ("flips: 9999\n  alpha: 0.05", "flips: 999\n  alpha: 0.5")));
        var results = Enumerable.Range(1, 4)
            .Select(seed => Recordings.Analyse(Recordings.Simulate(Scratch["p.edf"], head with { Seed = (ulong)seed }, 40, 1000), eager));
        var responses = results.Where(result => result.Response == true).ToList();
        Assert.NotEmpty(responses);
        Assert.All(responses, result => Assert.Contains("artifact of the apparatus", result.Summary));
    }

    [Theory, InlineData(false), InlineData(true)]
    public void A_rigs_spikes_and_pickup_make_no_more_responses_than_chance(bool isPhantom)
    {
        var random = new SplitMix64(1);
        var verdicts = Recordings.Resting.Value.SelectMany(person => ((double[])[100, 3000]).Select(spike =>
        {
            var (onsets, rig) = (person.Onsets(40, random), new RigTraces(spike, 200, 59.7 + (0.6 * random.Uniform()), 0.1 + (1.5 * random.Uniform())));
            return person.Verdict(rig.AddTo(isPhantom ? person.Phantom(random) : person.Eeg.Values, person.RateHz, onsets), onsets);
        })).ToList();

        Assert.InRange(verdicts.Count(verdict => verdict.Response), 0, 4);
        Assert.Contains(verdicts.SelectMany(verdict => verdict.Warnings), warning => warning.Kind == "recurrence-left-out");
    }

    [Theory, InlineData("electric-2009", 50, true), InlineData("magnetic-50hz", 60, true), InlineData("magnetic-50hz", 50, false)]
    public void Pickup_at_another_frequency_than_the_protocols_is_a_warning_and_no_response(string protocol, double hz, bool warns)
    {
        var file = Recordings.Simulate(Scratch["a.edf"], HeadSettings.Phantom with { PickupHz = hz, Seed = 2 }, 30);
        var result = Recordings.Analyse(file, BuiltInProtocols.Named(protocol));
        Assert.Equal(VerdictOutcome.None, result.Outcome);
        Assert.Equal(warns, result.Warnings.Any(warning => warning.Kind == "pickup-frequency" && warning.Message.Contains($"is at {hz} Hz")));
    }

    [Fact]
    public void Resting_eeg_shows_no_pickup_that_follows_the_stimulus() => Assert.All(Recordings.Resting.Value, person =>
    {
        var onsets = person.Onsets(36, new(5));
        Assert.DoesNotContain(person.Analyse(person.Eeg.Values, onsets[..18], onsets[18..]), decision => decision is PickupFound { FollowsStimulus: true });
    });
}
