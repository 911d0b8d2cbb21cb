using Lims.RigControl.Core.Rigs;
using Lims.RigControl.Core.Wire;
using Lims.RigControl.Service.Generators;

namespace Lims.RigControl.Service.Amplifiers;

/// <summary>An amplifier that is sending. Reading blocks, and fails once nothing has come for the rig's watchdog time.</summary>
internal interface IAmplifier : IDisposable
{
    IReadOnlyList<string> Channels { get; }

    double RateHz { get; }

    double? SaturationMicrovolts { get; }

    SampleBlock Read();

    static IAmplifier Open(AmplifierSettings settings, TimeSpan timeout) => settings.Driver switch
    {
        AmplifierDriver.Rda => Over(Ports.Open(settings.Address, 0, TimeSpan.FromSeconds(3)), timeout, port => new RdaAmplifier(port, settings)),
        AmplifierDriver.Cyton => Over(Ports.Open(settings.Address, 115_200, TimeSpan.FromSeconds(3)), timeout, port => new CytonAmplifier(port, settings)),
        _ => new DaqmxAmplifier(new NativeDaqmx(), settings, timeout),
    };

    private static IAmplifier Over(Stream port, TimeSpan timeout, Func<Stream, IAmplifier> start)
    {
        try
        {
            var amplifier = start(port);
            port.ReadTimeout = (int)timeout.TotalMilliseconds;
            return amplifier;
        }
        catch
        {
            port.Dispose();
            throw;
        }
    }
}

/// <summary>Brain Products' Recorder, over Remote Data Access. The server pushes, and names its own channels.</summary>
internal sealed class RdaAmplifier(Stream port, AmplifierSettings settings) : IAmplifier
{
    private readonly RdaReader reader = new(new BufferedStream(port, 1 << 16));

    public IReadOnlyList<string> Channels => settings.Channels is not { } named ? reader.Channels
        : named.Count == reader.Channels.Count ? named
        : throw new DeviceException($"The amplifier sends {reader.Channels.Count} channels, but amplifier.channels names {named.Count}.");

    public double RateHz => reader.RateHz;

    public double? SaturationMicrovolts => settings.SaturationMicrovolts;

    public SampleBlock Read() => reader.Read();

    public void Dispose() => port.Dispose();
}

/// <summary>The OpenBCI Cyton, at its default gain of 24.</summary>
internal sealed class CytonAmplifier : IAmplifier
{
    private const double Gain = 24;

    private readonly Stream port;
    private readonly CytonReader reader;

    public CytonAmplifier(Stream port, AmplifierSettings settings)
    {
        (this.port, Channels) = (port, settings.Channels!);
        port.Write("sv"u8);
        AwaitPrompt();
        port.Write("d"u8);
        AwaitPrompt();
        port.Write("b"u8);
        reader = new CytonReader(port, Channels.Count, Gain);
    }

    public IReadOnlyList<string> Channels { get; }

    public double RateHz => CytonReader.RateHz;

    public double? SaturationMicrovolts => 4.5e6 / Gain;

    public SampleBlock Read() => reader.Read();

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
