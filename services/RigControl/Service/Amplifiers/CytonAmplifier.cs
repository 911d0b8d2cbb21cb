using Lims.RigControl.Core.Rigs;
using Lims.RigControl.Core.Wire;
using Lims.RigControl.Service.Generators;

namespace Lims.RigControl.Service.Amplifiers;

/// <summary>The OpenBCI Cyton, at its default gain of 24.</summary>
internal sealed class CytonAmplifier : IAmplifier
{
    private const double Gain = 24;

    private readonly Stream port;
    private readonly Patience patience;
    private readonly CytonReader reader;

    public CytonAmplifier(Stream port, Patience patience, AmplifierSettings settings)
    {
        (this.port, this.patience, Channels) = (port, patience, settings.Channels!);
        port.Write("sv"u8);
        AwaitPrompt();
        port.Write("d"u8);
        AwaitPrompt();
        port.Write("b"u8);
        reader = new CytonReader(port, Channels.Count, Gain, patience.Check);
    }

    public IReadOnlyList<string> Channels { get; }

    public double RateHz => CytonReader.RateHz;

    public double? SaturationMicrovolts => 4.5e6 / Gain;

    public SampleBlock Read() => patience.With(reader.Read);

    public void Dispose()
    {
        try
        {
            port.Write("s"u8);
        }
        catch (Exception error) when (Ports.IsTrouble(error))
        {
            // The board is gone, and has stopped anyway.
        }
        port.Dispose();
    }

    private void AwaitPrompt()
    {
        for (var (dollars, read) = (0, 0); dollars < 3; read++)
        {
            var next = port.ReadByte();
            if (next < 0 || read > 1 << 16) throw new DeviceException("The device does not answer as a Cyton does.");
            dollars = next == '$' ? dollars + 1 : 0;
        }
    }
}
