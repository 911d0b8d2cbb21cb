using Lims.RigControl.Core.Rigs;

namespace Lims.RigControl.Service.Generators;

/// <summary>Tells other equipment that a trial begins. It is not told which kind, so it cannot give that away.</summary>
internal sealed class TriggerLine : IDisposable
{
    private readonly TriggerSettings settings;
    private readonly Stream port;

    public TriggerLine(TriggerSettings settings)
    {
        this.settings = settings;
        try
        {
            port = Ports.Open(settings.Address, settings.Baud, TimeSpan.FromMilliseconds(200));
        }
        catch (Exception error) when (Ports.IsTrouble(error))
        {
            throw Trouble(error);
        }
    }

    public static TriggerLine? Of(RigFile rig) => rig.Trigger is { } settings ? new(settings) : null;

    /// <summary>The code is sent before this returns, and the task ends with the pulse.</summary>
    public Task Pulse()
    {
        Write((byte)settings.Code);
        return EndPulse();
    }

    public void Dispose() => port.Dispose();

    private async Task EndPulse()
    {
        await Task.Delay(TimeSpan.FromSeconds(settings.PulseSeconds));
        Write(0);
    }

    private void Write(byte lines)
    {
        try
        {
            port.WriteByte(lines);
        }
        catch (Exception error) when (Ports.IsTrouble(error))
        {
            throw Trouble(error);
        }
    }

    private DeviceException Trouble(Exception error) => new($"The trigger's port {settings.Address} cannot be used: {error.Message}");
}
