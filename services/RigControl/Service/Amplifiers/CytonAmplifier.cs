using System.Text;
using Lims.RigControl.Core.Rigs;
using Lims.RigControl.Core.Wire;
using Lims.RigControl.Service.Generators;

namespace Lims.RigControl.Service.Amplifiers;

/// <summary>The OpenBCI Cyton, with or without a Daisy board, at its default gain of 24.</summary>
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
        var hasDaisy = AwaitPrompt().Contains("On Daisy", StringComparison.OrdinalIgnoreCase);
        if (!hasDaisy && Channels.Count > CytonReader.InputsPerBoard)
            throw new DeviceException($"amplifier.channels names {Channels.Count} channels, but the Cyton finds no Daisy board, and has 8.");
        port.Write("d"u8);
        AwaitPrompt();
        port.Write("b"u8);
        reader = new CytonReader(port, Channels.Count, Gain, patience.Check, hasDaisy);
    }

    public IReadOnlyList<string> Channels { get; }

    public double RateHz => reader.RateHz;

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

    /// <summary>Returns what the board said before its prompt.</summary>
    private string AwaitPrompt()
    {
        var said = new StringBuilder();
        for (var dollars = 0; dollars < 3;)
        {
            var next = port.ReadByte();
            if (next < 0 || said.Length > 1 << 16) throw new DeviceException("The device does not answer as a Cyton does.");
            said.Append((char)next);
            dollars = next == '$' ? dollars + 1 : 0;
        }
        return said.ToString();
    }
}
