using Lims.Contracts;
using Lims.Contracts.Protocols;
using Lims.Installation;
using Lims.Signals;

namespace Lims.Tests.Installed;

/// <summary>RigControl and the guard are killed and stopped in the middle of a stimulus of 20 s. The simulator's log is the judge.</summary>
[Collection<InTheLab>, Trait("lane", "rig")]
public class GuardTests(Lab lab)
{
    private const string Guard = LocalGuard.Name;

    // The AC source is on a serial line, and has no timer.
    private async Task<(Booth Booth, string Session)> Exposed(string protocol = "electric-2009", bool oneConnection = false)
    {
        var booth = await Booth.Seat(lab, new() { Speed = 1, OneConnection = oneConnection });
        var session = await booth.Start(Booth.OneLongStimulus(protocol, 20));
        await Eventually(async () => await booth.Ask("status") != "", "the stimulus");
        return (booth, session);
    }

    private static async Task<double> SecondsToOff(Booth booth, Func<Task> strike)
    {
        await booth.Ask("mark");
        await strike();
        await booth.OutputIs("");
        var seconds = booth.Emitted.Single(e => e.Level is not null).Off - booth.Emitted.Single(e => e.What == "mark").On;
        TestContext.Current.SendDiagnosticMessage($"{TestContext.Current.Test!.TestDisplayName}: off after {seconds:0.00} s");
        return seconds;
    }

    private static Task<string> Signal(string signal, params IEnumerable<string> pids) => new Launch(["kill", $"-{signal}", .. pids]).Must("kill", Cancel);

    private async Task<string[]> WithChildren(string part)
    {
        var pid = $"{new Daemon(lab.Home, part).Pid}";
        return [pid, .. (await new Launch("pgrep", "-P", pid).Run(Cancel)).Text.Split('\n', StringSplitOptions.RemoveEmptyEntries)];
    }

    /// <summary>Starts a part again as the first process of a PID namespace, as a container does.</summary>
    private async Task Contain(string part)
    {
        string[] unshare = ["unshare", "--map-root-user", "--pid", "--fork", "--mount-proc", "--kill-child"];
        Assert.SkipUnless((await new Launch([.. unshare, "true"]).Run(Cancel)).Code == 0, "This system gives no PID namespaces.");
        var daemon = new Daemon(lab.Home, part);
        string[] Read(string file) => File.ReadAllText($"/proc/{daemon.Pid}/{file}").Split('\0', StringSplitOptions.RemoveEmptyEntries);
        var settings = Read("environ").Select(setting => setting.Split('=', 2)).ToDictionary(pair => pair[0], pair => pair[1]);
        var launch = new Launch([.. unshare, .. Read("cmdline")]) { Environment = settings };
        await daemon.Stop(Cancel);
        daemon.Start(launch);
        if (part == Guard) await new LocalGuard(lab.Home, lab.Setup).WaitUntilReady(Cancel);
    }

    private async Task Restart(params string[] parts)
    {
        foreach (var part in parts.Where(part => new Daemon(lab.Home, part).Pid is not null)) await lab.Kill(part);
        await lab.Json("up");
    }

    [Fact]
    public async Task A_shutdown_ends_a_calibrations_drive()
    {
        await using var booth = await Booth.Seat(lab, new() { Speed = 1 });
        using var drive = booth.Lims.Rig.CalibrateAsync(new() { Output = "plates", Drive = 50, Seconds = 25 }, cancellationToken: Cancel);
        await Eventually(async () => await booth.Ask("status") != "", "the drive");

        await new Daemon(lab.Home, Services.RigControl).Stop(Cancel);

        await lab.Json("up");
        var cut = await Assert.ThrowsAsync<Grpc.Core.RpcException>(() => drive.ResponseAsync);
        Assert.Contains("stopped", cut.Status.Detail);
        Assert.Equal("", await booth.Ask("status"));
    }

    [Theory, InlineData("KILL"), InlineData("STOP")]
    public async Task RigControl_switches_off_when_the_guard_alone_is_lost(string signal)
    {
        var (booth, session) = await Exposed();
        await using var _ = booth;
        var guard = await WithChildren(Guard);

        var seconds = await SecondsToOff(booth, () => Signal(signal, guard));

        var ended = await booth.Ended(session);
        await Restart(Guard);
        Assert.InRange(seconds, 0, 1);
        Assert.Equal("faulted", ended.Outcome);
        Assert.Contains("guard", ended.Reason);
    }

    [Fact]
    public async Task A_hung_guard_is_ended_where_it_holds_a_devices_only_connection()
    {
        var (booth, session) = await Exposed("magnetic-2007", oneConnection: true);
        await using var _ = booth;
        var guard = await WithChildren(Guard);

        var seconds = await SecondsToOff(booth, () => Signal("STOP", guard));

        await booth.Ended(session);
        await Restart(Guard);
        Assert.InRange(seconds, 0, 2);
    }

    [Theory, InlineData(Services.RigControl, "KILL"), InlineData(Services.RigControl, "STOP"), InlineData(Guard, "KILL"), InlineData(Guard, "STOP")]
    public async Task In_pid_namespaces_each_side_switches_off_when_all_of_the_other_is_lost(string part, string signal)
    {
        await Contain(Guard);
        await Contain(Services.RigControl);
        await lab.Json("up");
        var (booth, session) = await Exposed();
        await using var _ = booth;
        var container = await WithChildren(part);

        var seconds = await SecondsToOff(booth, () => Signal(signal, container.Reverse()));

        await Restart(Services.RigControl, Guard);
        await booth.Ended(session);
        Assert.InRange(seconds, 0, 1);
    }

    [Theory, InlineData("KILL"), InlineData("STOP")]
    public async Task Stop_reaches_the_devices_with_rigcontrol_and_the_guard_both_gone(string signal)
    {
        var (booth, session) = await Exposed();
        await using var _ = booth;
        string[] both = [.. await WithChildren(Guard), .. await WithChildren(Services.RigControl)];
        await Signal("STOP", both);
        await Signal(signal, both);
        var before = await booth.Ask("status");

        var stopped = await lab.Json("rig", "stop");

        var after = await booth.Ask("status");
        await Restart(Services.RigControl, Guard);
        await booth.Ended(session);
        Assert.Equal(("plates", ""), (before, after));
        Assert.Equal(["coils off", "plates off", "radio off"], stopped["parts"].Items().Select(part => $"{part["name"]} {part["detail"]}"));
    }

    [Fact]
    public async Task A_stop_that_bypasses_rigcontrol_ends_a_session_that_is_still_at_rest()
    {
        await using var booth = await Booth.Seat(lab, new() { Speed = 1 });
        var session = await booth.Start(BuiltInProtocols.Named("magnetic-2010"));

        await new LocalGuard(lab.Home, lab.Setup).SwitchOff();

        Assert.Contains("stopped from outside", (await booth.Ended(session)).Reason);
        Assert.DoesNotContain(booth.Emitted, e => e.Level is not null);
    }

    [Fact]
    public async Task Stop_claims_nothing_of_a_device_that_does_not_answer()
    {
        using var folder = new ScratchFolder();
        var (home, setup) = (new Home(folder.Path), new Setup(ServerKind.Private, [], []));
        home.Folder("run");
        new Keys(home).Ensure();
        setup.Claim($"{Services.RigControl}-grpc");
        setup.Save(home);
        await File.WriteAllTextAsync(home["rig.yaml"], $$"""
            name: unplugged
            amplifier: { driver: cyton, address: {{home["no-amplifier"]}}, channels: [O1] }
            plates: { driver: ac-source, address: {{home["no-source"]}} }
            """, Cancel);

        var outcome = await new Terminal { Settings = { ["LIMS_HOME"] = home.Root } }.Run("rig", "stop");

        Assert.Equal(1, outcome.Code);
        Assert.Contains("may still be on", outcome.Out);
    }

    [Fact]
    public async Task No_session_starts_without_the_guard()
    {
        await using var booth = await Booth.Seat(lab);
        await lab.Kill(Guard);

        var refusal = await Booth.Refusal(() => booth.Start(SessionTests.Brief));

        await lab.Json("up");
        Assert.Contains("guard does not answer", refusal);
    }

    [Fact]
    public async Task A_deployment_without_a_guard_of_its_own_still_has_one_and_is_warned()
    {
        await lab.Kill(Services.RigControl);
        await new LocalService(lab.Home, lab.Setup, Services.RigControl, Services.RigControl).Join(new() { ["Rig__Guard"] = null }, Cancel);
        var check = (await lab.Run("rig", "check")).Out;
        var (booth, session) = await Exposed();
        await using var _ = booth;

        var seconds = await SecondsToOff(booth, () => lab.Kill(Services.RigControl));

        await lab.Json("up");
        await booth.Ended(session);
        Assert.InRange(seconds, 0, 1);
        Assert.Contains("run it apart", check);
    }
}
