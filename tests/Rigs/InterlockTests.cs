using Lims.RigControl.Core.Rigs;
using Lims.RigControl.Service.Rigs;

namespace Lims.Tests.Rigs;

/// <summary>A pseudo-terminal has no modem lines, so a function stands in for the serial port's.</summary>
public class InterlockTests
{
    [Theory, InlineData(10_000, false), InlineData(8000, false), InlineData(0, true), InlineData(-10_000, true), InlineData(400_000, true)]
    public void A_channel_is_closed_only_near_its_known_voltage(double microvolts, bool isOpen)
    {
        using var interlock = new Interlock(closedMicrovolts: 10_000);

        interlock.Add([10_000, microvolts, 10_000], rateHz: 500);

        Assert.Equal(isOpen, interlock.IsOpen);
    }

    [Fact]
    public void A_bouncing_contact_opens_once()
    {
        using var interlock = new Interlock(closedMicrovolts: 10_000);
        var changes = new List<bool>();
        interlock.Watch(changes.Add);

        foreach (var sample in Enumerable.Range(0, 500)) interlock.Add([sample < 50 && sample % 2 == 0 ? 0 : 10_000], rateHz: 500);

        Assert.Equal([true, false], changes);
    }

    [Theory, InlineData(false), InlineData(true)]
    public async Task A_serial_line_that_falls_or_is_unplugged_is_open(bool isUnplugged)
    {
        var fell = new TaskCompletionSource();
        using var interlock = new Interlock(() => !fell.Task.IsCompleted || (isUnplugged ? throw new IOException() : false));
        Assert.False(interlock.IsOpen);

        fell.SetResult();

        await Eventually(() => Task.FromResult(interlock.IsOpen), "the interlock to open");
    }

    [Theory, InlineData("{}", "either"), InlineData("{ channel: Aux2 }", "closedMicrovolts"), InlineData("{ address: /dev/amp }", "port of its own")]
    [InlineData("{ channel: Aux1, closedMicrovolts: 5000 }", "share the monitor")]
    public void An_interlock_that_could_not_work_is_refused(string interlock, string cause) => Assert.Contains(cause, Refusal(() => RigFile.Parse(
        $"name: booth\namplifier: {{ driver: cyton, address: /dev/amp, channels: [O1, Aux1, Aux2], monitor: Aux1 }}\ninterlock: {interlock}")));
}
