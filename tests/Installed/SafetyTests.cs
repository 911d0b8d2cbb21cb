using Lims.Acquisition.Core.Formats;
using Lims.Acquisition.Core.Recordings;
using Lims.Contracts;
using Lims.Contracts.Events;
using Lims.Contracts.Trail;
using Lims.Installation;

namespace Lims.Tests.Installed;

/// <summary>In real time, on the AC source, which has no timer: only the software can end its minute-long exposure.</summary>
[Collection<InTheLab>, Trait("lane", "rig")]
public class SafetyTests(Lab lab)
{
    private async Task<(Booth Booth, string Session)> Exposed()
    {
        var booth = await Booth.Seat(lab, new() { Speed = 1 });
        var session = await booth.Start(Booth.OneLongStimulus("electric-2009", 60));
        await booth.OutputIs("plates");
        return (booth, session);
    }

    private static async Task AssertOffWithinASecondOf(Booth booth, string fault)
    {
        await booth.OutputIs("");
        var emitted = booth.Emitted;
        Assert.InRange(emitted.Single(e => e.What == "plates").Off - emitted.First(e => e.What == fault).On, 0, 1);
    }

    private async Task<Inspection> AssertKept(Booth booth, V1.SessionStatus ended)
    {
        var file = Inspection.Of(RecordingFiles.Open(await booth.Download(ended.Recording, lab.Folder["kept.bdf"])));
        Assert.True(file.Seconds >= ended.Seconds && ended.Seconds >= 1);
        Assert.Contains(file.Markers, marker => marker.Label == "interrupted/field-on");
        Assert.Single(booth.Emitted, e => e.What == "plates");
        return file;
    }

    [Theory, InlineData("cut-amplifier", "signal was lost"), InlineData("stall-amplifier", "signal was lost"), InlineData("garble-packet", "garbled")]
    public async Task Trouble_with_the_amplifier_switches_off_and_marks_the_gap(string fault, string reason)
    {
        var (booth, session) = await Exposed();
        await using var _ = booth;
        await booth.Ask($"fault {fault}");
        await AssertOffWithinASecondOf(booth, fault);
        await Eventually(async () => (await booth.Trail(session)).Any(e => e.Is<SamplesLost>()), "the gap to be on record");
        Assert.Contains(reason, (await booth.Until(session, status => status.State == "paused")).Reason);

        Assert.Equal("aborted", (await booth.Lims.Sessions.AbortAsync(new(), cancellationToken: Cancel)).Outcome);
        var (file, lost) = (await AssertKept(booth, await booth.Ended(session)), (await booth.Trail(session)).Latest<SamplesLost>()!);
        Assert.Contains(file.Gaps, gap => Math.Abs(gap.Time - lost.AtSeconds) + Math.Abs(gap.Duration - lost.Seconds) < 1e-6);
    }

    [Theory, InlineData("generator-error", "-300"), InlineData("trip-output", "is not what was set")]
    public async Task Trouble_with_the_generator_switches_off_and_ends_the_session(string fault, string reason)
    {
        var (booth, session) = await Exposed();
        await using var _ = booth;
        await booth.Ask($"fault {fault}");
        await AssertOffWithinASecondOf(booth, fault);
        await AssertKept(booth, await booth.Ended(session));
        Assert.True((await booth.Trail(session)).Latest<SessionEnded>() is { Outcome: SessionOutcome.Faulted } ended && ended.Reason!.Contains(reason));
    }

    [Theory, InlineData(Services.Acquisition, "KILL", "aborted"), InlineData(Services.RigControl, "KILL", "crashed"),
        InlineData(Services.RigControl, "STOP", "faulted")]
    public async Task A_service_that_dies_or_hangs_leaves_the_output_off_and_the_samples_safe(string service, string signal, string outcome)
    {
        var (booth, session) = await Exposed();
        await using var _ = booth;
        var pid = new Daemon(lab.Home, service).Pid;
        await booth.Ask("mark");
        await new Launch("kill", $"-{signal}", $"{pid}").Must("kill", Cancel);
        await AssertOffWithinASecondOf(booth, "mark");

        if (signal == "STOP") await new Launch("kill", "-CONT", $"{pid}").Must("kill", Cancel);
        if (service == Services.Acquisition) await booth.Lims.Sessions.AbortAsync(new(), cancellationToken: Cancel);
        await lab.Json("up");
        var ended = await booth.Ended(session);
        Assert.Equal(outcome, ended.Outcome);
        await AssertKept(booth, ended);
    }

    [Fact]
    public async Task Stop_works_with_the_database_and_the_broker_down()
    {
        Assert.SkipWhen(lab.Setup.Servers != ServerKind.Private, "Only private servers can be stopped from here.");
        var (booth, session) = await Exposed();
        await using var _ = booth;
        string[] servers = [$"{new Daemon(lab.Home, Servers.Rabbit).Pid}"];
        await new Launch(["kill", "-STOP", .. servers]).Must("kill", Cancel);
        await new Daemon(lab.Home, Servers.Postgres).Stop(Cancel, "QUIT");
        Assert.True((bool)(await lab.Json("rig", "stop"))["ok"]!);
        await booth.OutputIs("");

        await new Launch(["kill", "-CONT", .. servers]).Must("kill", Cancel);
        await lab.Json("up");
        await AssertKept(booth, await booth.Ended(session));
    }

    [Fact]
    public async Task Nobody_is_exposed_without_consent_and_good_impedances_or_over_a_ceiling_or_twice_at_once()
    {
        await using var booth = await Booth.Seat(lab, new() { Speed = 1 });
        booth.Key.Subject = "S2";
        await booth.Lims.Laboratory.RegisterSubjectAsync(new() { Key = booth.Key }, cancellationToken: Cancel);
        Assert.Contains("no consent", await Booth.Refusal(() => booth.Start(Recordings.Electric, impedanceOverride: "any")));
        await booth.Lims.Laboratory.GiveConsentAsync(new() { Key = booth.Key }, cancellationToken: Cancel);
        Assert.Contains("No recent impedance", await Booth.Refusal(() => booth.Start(Recordings.Electric)));
        await lab.Json("subject", "impedance", "S2", "--study", booth.Key.Study, "all=4", "o2=12");
        Assert.Contains("O2 (12 kΩ)", await Booth.Refusal(() => booth.Start(Recordings.Electric)));
        Assert.Contains("ceiling", await Booth.Refusal(() => booth.Start(Edited("magnetic-2007", ("200 uT", "201 uT")), impedanceOverride: "any")));
        Assert.Contains("no calibration", await Booth.Refusal(() => booth.Start(Edited("magnetic-2007", ("Hz: 60", "Hz: 50")))));

        var session = await booth.Start(Recordings.Electric, impedanceOverride: "thick hair");
        Assert.Contains("in use", await Booth.Refusal(() => booth.Start(Recordings.Electric, impedanceOverride: "any")));
        await lab.Json("subject", "withdraw", "S2", "--study", booth.Key.Study, "--yes");
        Assert.True(await booth.Ended(session) is { Outcome: "aborted", Recording: "" });
    }

    [Fact]
    public async Task An_operator_from_outside_a_closed_study_can_switch_its_session_off_and_do_nothing_else()
    {
        await using var booth = await Booth.Seat(lab, new() { Speed = 1 });
        await lab.Json("study", "members", booth.Key.Study, "--add", "mia");
        var session = await booth.Start(Recordings.Electric);
        using var eve = lab.Connect(lab.Token("eve", Roles.Operator));
        Func<Task>[] refused =
        [
            async () => await eve.Sessions.PeekAsync(new()),
            async () => await eve.Sessions.NoteAsync(new() { Session = session, Text = "hello" }),
            async () => await eve.Sessions.ResumeAsync(new()),
            async () => await eve.Sessions.MarkAsync(new()),
            async () => await eve.Sessions.FinishAsync(new()),
            () => eve.Sessions.Watch(new()).ResponseStream.MoveNext(Cancel),
        ];
        foreach (var call in refused) Assert.Contains("closed to you", await Booth.Refusal(call));

        Assert.Equal(new() { Session = session, State = "paused" }, await eve.Sessions.PauseAsync(new(), cancellationToken: Cancel));
        Assert.Equal("", (await eve.Sessions.AbortAsync(new(), cancellationToken: Cancel)).Study);
        Assert.Equal("aborted", (await booth.Ended(session)).Outcome);
    }

    [Fact]
    public async Task A_paused_session_goes_on_only_when_resumed_and_never_repeats_a_trial()
    {
        await using var booth = await Booth.Seat(lab, new() { Speed = 50 });
        var session = await booth.Start(SessionTests.Brief);
        await booth.Until(session, status => status.TrialsDone >= 2);
        await booth.Lims.Sessions.PauseAsync(new() { Text = "a cough" }, cancellationToken: Cancel);
        await lab.Json("session", "note", "@water given");
        await lab.Json("session", "resume");
        Assert.Equal("completed", (await booth.Ended(session)).Outcome);

        var trail = await booth.Trail(session);
        var (from, to) = (trail.Latest<SessionPaused>()!.AtSeconds, trail.Latest<SessionResumed>()!.AtSeconds);
        Assert.DoesNotContain(booth.Emitted, e => e.On > from + 2.1 && e.On < to);
        Assert.InRange(booth.Emitted.Count(e => e.What == "plates"), 11, 12);
        Assert.Equal("@water given", trail.Latest<NoteAdded>()!.Text);
    }
}
