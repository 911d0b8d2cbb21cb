using Lims.RigControl.Core.Rigs;
using Lims.RigControl.Core.Wire;
using Lims.RigControl.Service.Generators;

namespace Lims.RigControl.Service.Amplifiers;

/// <summary>An amplifier that is sending. Reading blocks, and fails once no samples have come for the rig's watchdog time.</summary>
internal interface IAmplifier : IDisposable
{
    IReadOnlyList<string> Channels { get; }

    double RateHz { get; }

    double? SaturationMicrovolts { get; }

    SampleBlock Read();

    static IAmplifier Open(AmplifierSettings settings, TimeSpan timeout) => settings.Driver switch
    {
        AmplifierDriver.Rda => Over(settings.Address, 0, timeout, (port, patience) => new RdaAmplifier(port, patience, settings)),
        AmplifierDriver.Cyton => Over(settings.Address, 115_200, timeout, (port, patience) => new CytonAmplifier(port, patience, settings)),
        _ => new DaqmxAmplifier(new NativeDaqmx(), settings, timeout),
    };

    private static IAmplifier Over(string address, int baud, TimeSpan timeout, Func<Stream, Patience, IAmplifier> start)
    {
        var patience = new Patience(TimeSpan.FromSeconds(3));
        var port = Ports.Open(address, baud, patience.Limit);
        try
        {
            var amplifier = start(port, patience);
            (patience.Limit, port.ReadTimeout) = (timeout, (int)timeout.TotalMilliseconds);
            return amplifier;
        }
        catch
        {
            port.Dispose();
            throw;
        }
    }
}
