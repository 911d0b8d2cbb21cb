using Lims.Contracts.Protocols;
using Lims.RigControl.Core.Rigs;

namespace Lims.RigControl.Service.Generators;

/// <summary>
/// The relays between the generator and double-wound coils. Field and sham each open both channels and close one,
/// so they click alike, and no message names a channel.
/// </summary>
internal sealed class CoilSwitch(SwitchSettings settings, TimeSpan timeout) : IDisposable
{
    /// <summary>For the current in the coils to die away.</summary>
    private static readonly TimeSpan Decay = TimeSpan.FromMilliseconds(10);

    private readonly ScpiLink link = new(settings.Address, settings.Baud, timeout);

    private string Both => $"(@{settings.Field},{settings.Sham})";

    public static CoilSwitch? For(RigFile rig, OutputKind output) =>
        rig[output].Switch is { } settings ? new(settings, TimeSpan.FromSeconds(rig.WatchdogSeconds)) : null;

    /// <summary>Opening a coil under current would arc, so the generator must first say that it is off.</summary>
    public void Set(bool cancelled, Generator source)
    {
        source.Off();
        Thread.Sleep(Decay);
        link.Send("*CLS");
        Move($"ROUT:OPEN {Both}", "0,0");
        Move($"ROUT:CLOS (@{(cancelled ? settings.Sham : settings.Field)})", States(cancelled));
    }

    public void Verify(bool cancelled) => Expect(States(cancelled));

    public void Dispose() => link.Dispose();

    private static string States(bool cancelled) => cancelled ? "0,1" : "1,0";

    private void Move(string command, string states)
    {
        link.Send(command);
        link.Expect("*OPC?", 1);
        link.CheckErrors();
        Expect(states);
    }

    private void Expect(string states)
    {
        if (link.Ask($"ROUT:CLOS? {Both}").Replace(" ", "").Replace("+", "") != states) throw new DeviceException("the switch is not as it was set");
    }
}
