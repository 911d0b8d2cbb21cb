using Lims.Contracts.Events;
using Lims.RigControl.Core.Rigs;
using Lims.RigControl.Core.Wire;
using Lims.RigControl.Service.Generators;

namespace Lims.RigControl.Service.Amplifiers;

/// <summary>Brain Products' Recorder, over Remote Data Access. The server pushes, and names its own channels.</summary>
internal sealed class RdaAmplifier(Stream port, Patience patience, AmplifierSettings settings) : IAmplifier
{
    private readonly RdaReader reader = new(new BufferedStream(port, 1 << 16), patience.Check);

    public IReadOnlyList<string> Channels => settings.Channels is not { } named ? reader.Channels
        : named.Count == reader.Channels.Count ? named
        : throw new DeviceException($"The amplifier sends {reader.Channels.Count} channels, but amplifier.channels names {named.Count}.");

    public double RateHz => reader.RateHz;

    public double? SaturationMicrovolts => settings.SaturationMicrovolts;

    public SampleBlock Read() => patience.With(reader.Read);

    public void Dispose() => port.Dispose();

    public static List<Impedance> ReadImpedances(AmplifierSettings settings)
    {
        var patience = new Patience(TimeSpan.FromSeconds(5));
        using var port = Ports.Open(settings.Address, 0, patience.Limit);
        try
        {
            return RdaImpedances.Read(new BufferedStream(port, 1 << 16), patience.Check);
        }
        catch (Exception silence) when (silence is TimeoutException or IOException)
        {
            throw new DeviceException("The recorder sends no impedances; start its impedance check, and ask again.");
        }
    }
}
