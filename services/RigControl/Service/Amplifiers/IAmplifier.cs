using System.Collections.ObjectModel;
using Lims.RigControl.Core.Rigs;
using Lims.RigControl.Core.Wire;
using Lims.RigControl.Service.Amplifiers.Lsl;
using Lims.RigControl.Service.Generators;

namespace Lims.RigControl.Service.Amplifiers;

/// <summary>An amplifier that is sending. Reading blocks, and fails once no samples have come for the rig's watchdog time.</summary>
internal interface IAmplifier : IDisposable
{
    IReadOnlyList<string> Channels { get; }

    double RateHz { get; }

    double? SaturationMicrovolts { get; }

    /// <summary>Of the channels that the amplifier does not give in µV.</summary>
    IReadOnlyDictionary<string, string> Units => ReadOnlyDictionary<string, string>.Empty;

    /// <summary>Whether its markers come by a way of their own, which is lost for now.</summary>
    bool LacksMarkers => false;

    SampleBlock Read();

    static IAmplifier Open(RigFile rig, TimeSpan timeout, bool needsMarkers = true) => rig.Amplifier switch
    {
        { Driver: AmplifierDriver.Lsl } stream => new LslAmplifier(stream, rig.Simulated, timeout, needsMarkers),
        { Driver: AmplifierDriver.Rda } rda => Over(rda.Address, 0, timeout, (port, patience) => new RdaAmplifier(port, patience, rda)),
        { Driver: AmplifierDriver.Cyton } board => Over(board.Address, 115_200, timeout, (port, patience) => new CytonAmplifier(port, patience, board)),
        var card => new DaqmxAmplifier(new NativeDaqmx(), card, timeout),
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
