using Lims.Contracts.Protocols;
using Lims.Preprocessing.Core.Filters;
using Lims.Signals;

namespace Lims.Preprocessing.Core.Evoked;

/// <summary>What was seen at one epoch start, in µV. The spike is the signal's distance from the bridge that replaced it.</summary>
internal readonly record struct StartReading(double? Pickup, double ResidueBefore, double ResidueAfter, double SpikePeak, double SpikeMean, double Step);

/// <summary>Removes pickup, bridges spikes, resamples and band-passes one lead, reading it once from start to end.</summary>
internal sealed class LeadConditioner
{
    private const double ResidueSeconds = 0.25;

    private readonly ChannelReader lead;
    private readonly ConditioningSettings settings;
    private readonly Resampler resampler;
    private readonly SineFit? pickup;
    private readonly int bridged;
    private readonly int longestFit;
    private readonly double[] buffer;
    private long position;
    private double? lastValue;
    private double lastResidue;

    public LeadConditioner(ChannelReader lead, ConditioningSettings settings, PolyphaseFilter filter)
    {
        (this.lead, this.settings) = (lead, settings);
        resampler = new Resampler(filter, lead.Length);
        bridged = Sampling.Covering(settings.BridgeSeconds, lead.RateHz);
        longestFit = Math.Max(Sampling.Nearest(settings.PickupFitSeconds, lead.RateHz), bridged + 1);
        pickup = settings.PickupHz is { } hz ? new SineFit(hz, lead.RateHz, longestFit) : null;
        buffer = new double[Math.Max(longestFit, 1 << 14)];
    }

    public static bool CanRemovePickup(ConditioningSettings settings, double rateHz) => rateHz > 2 * settings.PickupHz;

    /// <param name="starts">Every epoch start of every block, in ascending order of stored time.</param>
    public (double[] Signal, StartReading[] Readings) Run(IReadOnlyList<double> starts)
    {
        var readings = new StartReading[starts.Count];
        for (var i = 0; i < starts.Count; i++)
        {
            PassThrough(Sampling.At(starts[i], lead.RateHz));
            var following = i + 1 < starts.Count ? Sampling.At(starts[i + 1], lead.RateHz) : lead.Length;
            var stretch = Take((int)Math.Min(following - position, longestFit));
            if (stretch.Length > bridged) readings[i] = Clean(stretch);
            Emit(stretch);
        }
        PassThrough(lead.Length);
        var signal = resampler.FinishWithoutMean();
        Butterworth.BandPass(settings.FilterOrder, settings.BandPassHz, settings.RateHz).ZeroPhaseInPlace(signal);
        return (signal, readings);
    }

    private StartReading Clean(Span<double> stretch)
    {
        var removed = CanRemovePickup(settings, lead.RateHz) ? pickup?.Remove(stretch, bridged) : null;
        var (left, right) = (lastValue ?? stretch[0], stretch[bridged]);
        double peak = 0, sum = 0;
        for (var i = 0; i < bridged; i++)
        {
            var line = left + ((right - left) * (i + 1) / (bridged + 1));
            peak = Math.Max(peak, Math.Abs(stretch[i] - line));
            sum += stretch[i] - line;
            stretch[i] = line;
        }
        return new(removed, lastResidue, Residue(stretch[bridged..], atEnd: false), peak, sum / Math.Max(bridged, 1), right - left);
    }

    // Pickup off its nominal frequency drifts out of phase with the fit, so most of it is left at a stretch's two ends.
    private double Residue(ReadOnlySpan<double> stretch, bool atEnd)
    {
        var length = Math.Min(Sampling.Nearest(ResidueSeconds, lead.RateHz), Math.Min(stretch.Length, longestFit));
        return pickup?.Amplitude(atEnd ? stretch[^length..] : stretch[..length]) ?? 0;
    }

    private void PassThrough(long until)
    {
        while (position < until) Emit(Take((int)Math.Min(until - position, buffer.Length)));
    }

    private Span<double> Take(int count)
    {
        var piece = buffer.AsSpan(0, count);
        lead.Read(position, piece);
        return piece;
    }

    private void Emit(ReadOnlySpan<double> piece)
    {
        if (piece.IsEmpty) return;
        (lastValue, lastResidue) = (piece[^1], Residue(piece, atEnd: true));
        resampler.Add(piece);
        position += piece.Length;
    }
}
