using Lims.Cli.Remote;
using Lims.Contracts;
using Lims.Contracts.Events;
using Lims.Contracts.Protocols;
using Lims.Contracts.Trail;
using Lims.Simulators.Rigs;

namespace Lims.Tests.Installed;

[Collection<InTheLab>, Trait("lane", "rig")]
public class ShamTests(Lab lab)
{
    private static readonly Scenario Humming = new() { Speed = 100_000, CoilsHum = true, Head = new() { Seed = 7, AuditoryResponse = 20 } };

    public static FrozenProtocol Controlled(int trials, params (string, string)[] edits) => Edited(
        "magnetic-controlled",
        [("trials: 80", $"trials: {trials}"), ("restSeconds: 120", "restSeconds: 5"), ("- { kind: tone, trials: 50 }", ""), .. edits]);

    private static async Task<Booth> Calibrated(Lab lab, Scenario scenario)
    {
        var booth = await Booth.Seat(lab, scenario);
        await booth.Lims.Rig.CalibrateAsync(new() { Output = "coils", Drive = 4, Sham = true });
        return booth;
    }

    [Theory, InlineData("silent", VerdictOutcome.BeyondSham), InlineData("energised", VerdictOutcome.AlsoInSham)]
    public async Task A_coils_hum_passes_for_a_response_unless_the_sham_is_energised(string sham, VerdictOutcome outcome)
    {
        await using var booth = await Calibrated(lab, Humming);
        // The deal of the trials is secret and so not seeded; this alpha keeps chance out of the test.
        var protocol = Controlled(40, ("sham: energised", $"sham: {sham}"), ("flips: 9999\n  alpha: 0.05", "flips: 9999\n  alpha: 0.001"));
        var ended = await booth.Ended(await booth.Start(protocol));
        Assert.Equal(("completed", 80), (ended.Outcome, ended.TrialsDone));
        Assert.Equal(outcome, (await booth.Lims.Await(ended.Analysis, Cancel)).Outcome);
        Assert.Contains(sham == "silent" ? "does not rule out" : "cancelled to 0.4 ", await lab.Page($"/results/{ended.Analysis}/report"));
    }

    [Fact]
    public async Task Mixed_trials_run_as_committed_and_the_switch_never_moves_under_current()
    {
        await using var booth = await Calibrated(lab, new() { Speed = 100_000 });
        var ended = await booth.Ended(await booth.Start(Controlled(20)));
        var trail = await booth.Trail(ended.Session);
        var revealed = trail.Latest<AllocationRevealed>()!;
        Assert.Equal(trail.Latest<SessionStarted>()!.Commitment, Hashes.OfLines([revealed.Salt, .. revealed.Order]));
        Assert.Equal([(20, 40.0), (20, 0)], revealed.Presented.Select(block => (block.Trials, block.ExposureSeconds)));
        Assert.InRange(revealed.Order.Zip(revealed.Order.Skip(1)).Count(pair => pair.First != pair.Second), 4, 39);
        AssertClose([200, 0.4], revealed.Presented.Select(block => block.Measured!.Typical.Value), 0.1);

        var emitted = booth.Emitted;
        Assert.Equal(revealed.Order.Select(label => label == "field-on" ? "coils" : "cancelled"), emitted.Select(one => one.What));
        Assert.All(emitted.Zip(emitted.Skip(1), (one, next) => next.On - one.On), apart => Assert.InRange(apart, 7.95, 10.1));
        var blind = trail.TakeWhile(e => !e.Is<AllocationRevealed>()).Where(e => !e.Is<SessionStarted>());
        Assert.DoesNotContain(blind, e => Json.Write(e.Data).Contains("sham", StringComparison.OrdinalIgnoreCase));
    }

    [Fact]
    public async Task A_switch_that_sticks_ends_the_session_and_names_no_position()
    {
        await using var booth = await Calibrated(lab, new() { Speed = 20 });
        var session = await booth.Start(Controlled(20));
        await booth.Ask("fault stick-switch");
        var ended = await booth.Ended(session);
        Assert.Equal(("faulted", "Trouble with the coils: the switch is not as it was set."), (ended.Outcome, ended.Reason));
    }

    [Fact]
    public async Task A_sham_that_leaves_too_much_is_refused_and_one_that_comes_to_do_so_is_cut()
    {
        await using var booth = await Calibrated(lab, new() { ShamLeaves = 0.1 });
        Assert.Contains("leaves 10% of the field", await Booth.Refusal(() => booth.Start(Controlled(20))));
        await booth.Set(new());
        await booth.Lims.Rig.CalibrateAsync(new() { Output = "coils", Drive = 4, Sham = true }, cancellationToken: Cancel);
        await booth.Set(new() { Speed = 100_000, ShamLeaves = 0.1 });
        Assert.Contains("more output than the rig had ordered", (await booth.Ended(await booth.Start(Controlled(20)))).Reason);
    }

    [Fact]
    public async Task A_shams_reading_is_not_taken_for_the_fields()
    {
        await using var booth = await Calibrated(lab, new());
        Assert.Contains("add --sham", await lab.Refused("rig", "calibrate", "coils", "--drive", "4", "--measured", "0.36 uT", "--confirm", "I am sure"));
        await lab.Json("rig", "calibrate", "coils", "--drive", "0.1", "--hz", "10");
        Assert.Contains("cancels the field, at 60 Hz.", (await lab.Run("rig", "check")).Out);
    }
}
