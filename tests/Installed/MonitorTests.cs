using Lims.Cli.Remote;
using Lims.Contracts;
using Lims.Contracts.Events;
using Lims.Contracts.Protocols;
using Lims.Contracts.Trail;
using Lims.RigControl.Core.Monitoring;
using Lims.RigControl.Service.Rigs;

namespace Lims.Tests.Installed;

/// <summary>What the generators cannot know of: fields that nobody ordered, a knob that was turned, an interlock.</summary>
[Collection<InTheLab>, Trait("lane", "rig")]
public class MonitorTests(Lab lab)
{
    private static readonly FrozenProtocol Magnetic = Edited("magnetic-2010", ("trials: 70", "trials: 12"));

    private static FrozenProtocol OnlyField => Booth.OneLongStimulus("electric-2009", 20);

    private static FrozenProtocol ShamFirst => FrozenProtocol.From(
        OnlyField.Source.Replace("    - { kind: field", "    - { kind: sham, trials: 80 }\n    - { kind: field").Replace("forward-or-reversed", "fixed"));

    [Theory, InlineData("OUTP2 ON"), InlineData("SOUR1:COMB:FEED CH2")]
    public async Task Two_volts_left_on_the_second_channel_reach_no_block(string leftOn)
    {
        await using var booth = await Booth.Seat(lab);
        await booth.TellCoils("SOUR2:VOLT 2", leftOn);

        var ended = await booth.Ended(await booth.Start(Magnetic));

        Assert.Equal(("completed", ""), (ended.Outcome, await booth.Ask("status")));
        Assert.Equal([1, 5], booth.Emitted.Where(e => e.Level is { IsField: true }).Select(e => Math.Round(e.Level!.Value, 2)).Distinct().Order());
    }

    [Fact]
    public async Task A_second_channel_that_comes_on_during_a_sham_is_cut_and_ends_the_session()
    {
        await using var booth = await Booth.Seat(lab, new() { Speed = 1 });
        var session = await booth.Start(ShamFirst);
        await booth.Until(session, status => status.Seconds > 2);

        await booth.TellCoils("SOUR2:VOLT 2", "OUTP2 ON");

        var ended = await booth.Ended(session);
        Assert.Equal(("faulted", MonitorWatch.Alarm), (ended.Outcome, ended.Reason));
        var stray = booth.Emitted.Single(e => e.Level is not null);
        Assert.InRange(stray.Off - stray.On, 0, 1);
    }

    [Fact]
    public async Task Too_much_field_is_cut_in_the_same_words_and_the_reveal_gives_what_was_measured()
    {
        await using var booth = await Booth.Seat(lab, new() { Speed = 1, Gain = 1.5 });

        var ended = await booth.Ended(await booth.Start(OnlyField));

        Assert.Equal(("faulted", MonitorWatch.Alarm), (ended.Outcome, ended.Reason));
        var emitted = booth.Emitted.Single(e => e.Level is not null);
        Assert.InRange(emitted.Off - emitted.On, 0, 1);
        var revealed = (await booth.Trail(ended.Session)).Latest<AllocationRevealed>()!;
        Assert.Equal(1, revealed.Presented[0].Measured!.Highest.Value / emitted.Level!.Value, 0.03);
    }

    [Fact]
    public async Task A_field_from_outside_the_generators_ends_the_session_before_any_trial_and_fails_the_check()
    {
        await using var booth = await Booth.Seat(lab, new() { Speed = 1 });
        await booth.Ask("fault stray-field");

        var ended = await booth.Ended(await booth.Start(Magnetic));

        Assert.Equal(("faulted", 0), (ended.Outcome, ended.TrialsDone));
        Assert.Equal(1, (await booth.Trail(ended.Session)).Latest<AllocationRevealed>()!.Excess!.AtHead!.Value, 0.03);
        Assert.Equal("Not in order: monitor.", await lab.Refused("rig", "check"));
    }

    [Fact]
    public async Task The_trail_gives_the_measured_dose_of_each_block_and_too_little_is_a_warning()
    {
        await using var booth = await Booth.Seat(lab, new() { Speed = 100_000, Gain = 0.7 });

        var ended = await booth.Ended(await booth.Start(Magnetic));

        var blocks = (await booth.Trail(ended.Session)).Latest<AllocationRevealed>()!.Presented.OrderBy(block => block.Dose?.Level.Value).ToList();
        var emitted = booth.Emitted.Where(e => e.What == "coils").GroupBy(e => e.Level!.Value).OrderBy(level => level.Key).ToList();
        AssertClose([0, .. emitted.Select(level => level.Key)], blocks.Select(block => block.Measured!.Typical.Value), 0.02);
        AssertClose([0, .. emitted.Select(level => level.Sum(e => e.Off - e.On))], blocks.Select(block => block.Measured!.Seconds), 1.3);
        Assert.Equal(2, (await booth.Lims.Await(ended.Analysis, Cancel)).Warnings.Count(warning => warning.Kind == "dose"));
    }

    [Fact]
    public async Task A_first_visit_that_the_monitor_ends_stays_blind()
    {
        await using var booth = await Booth.Seat(lab);
        await booth.Ask("fault stray-field");

        var ended = await booth.Ended(await booth.Start(BuiltInProtocols.Named("rf-erp-2010")));

        Assert.Equal(MonitorWatch.Alarm, ended.Reason);
        Assert.All((await booth.Trail(ended.Session)).Skip(1), e => Assert.DoesNotMatch("(?i)measured|excess|allowed", Json.Write(e)));
    }

    [Fact]
    public async Task An_open_interlock_switches_off_pauses_is_recorded_and_bars_resuming()
    {
        await using var booth = await Booth.Seat(lab, new() { Speed = 1 });
        var session = await booth.Start(OnlyField);
        await booth.OutputIs("plates");

        await booth.Ask("fault open-interlock");

        await booth.OutputIs("");
        Assert.InRange(booth.Emitted.Single(e => e.What == "plates").Off - booth.Emitted.Single(e => e.What == "open-interlock").On, 0, 1);
        Assert.Equal(Interlock.OpenReason, (await booth.Until(session, status => status.State == "paused")).Reason);
        Assert.Equal(Interlock.OpenReason, await lab.Refused("session", "resume"));

        await booth.Ask("fault close-interlock");
        await Eventually(async () => (await booth.Trail(session)).All<InterlockChanged>().Select(change => change.Open).SequenceEqual([true, false]), "both");
        Assert.Equal("", await booth.Ask("status"));
        await lab.Json("session", "resume");
        await booth.OutputIs("plates");
    }

    [Fact]
    public async Task With_the_interlock_open_neither_a_session_nor_a_calibration_emits()
    {
        await using var booth = await Booth.Seat(lab, new() { Speed = 1 });
        await booth.Ask("fault open-interlock");

        var session = await booth.Start(OnlyField);
        await booth.Until(session, status => status is { State: "paused", Seconds: > 1.5 });
        await booth.Lims.Sessions.AbortAsync(new(), cancellationToken: Cancel);
        await booth.Ended(session);

        Assert.Contains("interlock is open", await lab.Refused("rig", "calibrate", "coils", "--drive", "0.1"));
        Assert.DoesNotContain(booth.Emitted, e => e.Level is not null);
    }
}
