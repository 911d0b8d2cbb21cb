using Lims.Contracts.Events;
using Lims.Contracts.Protocols;
using Lims.Preprocessing.Core;
using Lims.Preprocessing.Core.Filters;
using Lims.Signals;

namespace Lims.Offline;

/// <summary>The leads of one person's resting EEG, into which a response can be planted.</summary>
internal sealed class RestingEeg
{
    private const int FilterOrder = 4;
    private readonly IReadOnlyList<string> names;
    private readonly SignalSet signals;
    private readonly double[] rms;
    private readonly double[][] alpha;

    public RestingEeg(EvokedProtocol protocol, RecordingSealed recording, IBlobs blobs)
    {
        signals = recording.Signals;
        var channels = LeadNames.Find(recording.Signals.Channels, names = protocol.Leads);
        Preparation.CheckRate(channels, [0, Math.Max(protocol.Conditioning.BandPassHz[1], ResponseShapes.AlphaBandHz[1])]);
        Channels = [.. channels.Select(channel => channel.Info with { Format = SampleFormat.F64, Scale = 1, Offset = 0 })];
        Values = [.. channels.Select(channel =>
        {
            using var reader = new ChannelReader(channel, blobs);
            var values = new double[channel.Samples];
            reader.Read(0, values);
            return values;
        })];
        double[] Band(int lead, double[] hz) => Butterworth.BandPass(FilterOrder, hz, Channels[lead].RateHz).ZeroPhase(Values[lead]);
        rms = AllCores.Map(names.Count, lead => ResponseShapes.TypicalRms(Band(lead, protocol.Conditioning.BandPassHz)));
        alpha = AllCores.Map(names.Count, lead => Band(lead, ResponseShapes.AlphaBandHz));
    }

    public IReadOnlyList<ChannelInfo> Channels { get; }

    public double[][] Values { get; }

    /// <summary>Other values and markers for these leads, as an analysis takes them.</summary>
    public SignalSet Store(double[][] values, IReadOnlyList<Marker> markers, IBlobs blobs)
    {
        var stored = Channels.Zip(values, (info, lead) =>
        {
            using var writer = blobs.Create();
            writer.Write(lead);
            return new StoredChannel(info, lead.Length, writer.Complete());
        });
        return signals with { Channels = [.. stored], Markers = blobs.PutJson(markers) };
    }

    /// <summary>A copy of the leads with a response after each of the stored times.</summary>
    /// <param name="strength">The response's rms against each lead's own, or the share of the alpha amplitude that goes.</param>
    public double[][] Planted(ResponseKind kind, double strength, IEnumerable<double> times, SplitMix64 random)
    {
        var (planted, weights) = (Array.ConvertAll(Values, lead => (double[])lead.Clone()), ResponseShapes.Weights(kind, names));
        var wavePhase = Math.Tau * random.Uniform();
        foreach (var time in times)
        {
            var (hz, phase) = kind == ResponseKind.Wave
                ? (ResponseShapes.WaveHz, wavePhase + (Math.Tau * ResponseShapes.WaveHz * ResponseShapes.WaveJitterSeconds * random.Normal()))
                : (double.Lerp(ResponseShapes.SlowestBurstHz, ResponseShapes.FastestBurstHz, random.Uniform()), Math.Tau * random.Uniform());
            for (var lead = 0; lead < planted.Length; lead++)
            {
                var rateHz = Channels[lead].RateHz;
                var shape = kind == ResponseKind.AlphaDrop ? ResponseShapes.AlphaDrop(rateHz) : ResponseShapes.Burst(rateHz, hz, phase);
                var first = (int)((time + ResponseShapes.StartSeconds) * rateHz);
                for (var at = Math.Max(first, 0); at < Math.Min(first + shape.Length, planted[lead].Length); at++)
                    planted[lead][at] += strength * weights[lead] * shape[at - first] * (kind == ResponseKind.AlphaDrop ? -alpha[lead][at] : rms[lead]);
            }
        }
        return planted;
    }
}
