using System.Diagnostics;
using Lims.Contracts.Events;
using Lims.RigControl.Core.Rigs;
using Lims.RigControl.Core.Wire;

namespace Lims.RigControl.Service.Amplifiers.Lsl;

/// <summary>Any amplifier whose program publishes it on Lab Streaming Layer.</summary>
internal sealed class LslAmplifier : IAmplifier
{
    private const double PullSeconds = 0.02;

    /// <summary>Streams of one computer share a clock, and their corrections differ only by the error of measuring them.</summary>
    private const double SameClockSeconds = 0.005;

    private readonly AmplifierSettings settings;
    private readonly Patience patience;
    private readonly LslInlet inlet;
    private readonly LslMarkers? markers;
    private readonly StampedSamples samples;
    private readonly float[] scales;
    private readonly float[] values;
    private readonly double[] stamps;

    /// <param name="needsMarkers">False where the samples must come whether or not the marker stream does.</param>
    public LslAmplifier(AmplifierSettings settings, bool isSimulated, TimeSpan timeout, bool needsMarkers)
    {
        (this.settings, patience) = (settings, new(timeout + TimeSpan.FromSeconds(StampedSamples.HoldSeconds)));
        using var offer = new LslOffer(settings.Library);
        inlet = offer.Connect(settings.Address);
        try
        {
            inlet.Stream.CheckSource(isSimulated);
            var signals = inlet.Stream.Signals(settings);
            Channels = signals.ConvertAll(signal => signal.Name);
            Units = signals.Where(signal => signal.Unit != ChannelInfo.Microvolts).ToDictionary(signal => signal.Name, signal => signal.Unit);
            scales = [.. signals.Select(signal => signal.Scale)];
            stamps = new double[Math.Clamp((int)Math.Ceiling(PullSeconds * RateHz), 1, 4096)];
            values = new float[stamps.Length * Channels.Count];
            samples = new(Channels.Count, RateHz);
            markers = settings.Markers is null ? null : new(settings, offer, needsMarkers);
            inlet.Open();
        }
        catch
        {
            Dispose();
            throw;
        }
    }

    public IReadOnlyList<string> Channels { get; }

    public IReadOnlyDictionary<string, string> Units { get; }

    public double RateHz => inlet.Stream.RateHz;

    public double? SaturationMicrovolts => settings.SaturationMicrovolts;

    public bool LacksMarkers => markers?.IsLost == true;

    public SampleBlock Read()
    {
        var block = patience.With(Next);
        var (first, correction) = (block.StartsAt!.Value, inlet.Correction);
        double Shift(StampedMarker marker) =>
            marker.Host == inlet.Stream.Host && Math.Abs(marker.Correction - correction) < SameClockSeconds ? 0 : marker.Correction - correction;
        var marked = markers?.Take().Select(marker => new BlockMarker((marker.Stamp + Shift(marker) - first) * RateHz, marker.Label));
        return block with { StartsAt = first + correction, Markers = [.. marked ?? []] };
    }

    public void Dispose()
    {
        markers?.Dispose();
        inlet.Dispose();
    }

    private SampleBlock Next()
    {
        for (var quietSince = Stopwatch.GetTimestamp(); ;)
        {
            if (samples.Take(now: Stopwatch.GetElapsedTime(quietSince).TotalSeconds > 2 * StampedSamples.HoldSeconds) is { } block) return block;
            patience.Check();
            var pulled = values.AsSpan(0, inlet.Pull(values, stamps, PullSeconds));
            if (pulled.IsEmpty) continue;
            quietSince = Stopwatch.GetTimestamp();
            for (var at = 0; at < pulled.Length; at += scales.Length)
            {
                for (var channel = 0; channel < scales.Length; channel++) pulled[at + channel] *= scales[channel];
            }

            samples.Add(pulled, stamps.AsSpan(0, pulled.Length / scales.Length));
        }
    }
}
