using Lims.Contracts.Events;
using Lims.Contracts.Protocols;
using Lims.Preprocessing.Core.Evoked;
using Lims.Signals;

namespace Lims.Preprocessing.Core.Waves;

/// <summary>Reads the same part of any epoch of one channel.</summary>
internal sealed class EpochReader(StoredChannel channel, IBlobs blobs) : IDisposable
{
    private readonly ChannelReader reader = new(channel, blobs);

    /// <param name="first">The first sample that is read, counted from the epoch's start.</param>
    public void Read(Trial trial, double startSeconds, int first, Span<double> samples)
    {
        // Rounding can put the very last epoch one sample past the end.
        var at = Sampling.At(trial.StoredTime + startSeconds, reader.RateHz) + first;
        reader.Read(Math.Clamp(at, 0, reader.Length - samples.Length), samples);
    }

    /// <summary>Whether the samples stay at an end of the channel's range, where the file states one. A single one there may be a true peak.</summary>
    public bool AreClipped(ReadOnlySpan<double> samples)
    {
        if (channel.Info.Range is not [var lowest, var highest]) return false;
        var margin = 1e-4 * (highest - lowest);
        var (low, high) = Sums.Extremes(samples);
        if (low > lowest + margin && high < highest - margin) return false;

        var atEnds = 0;
        foreach (var sample in samples) atEnds += sample <= lowest + margin || sample >= highest - margin ? 1 : 0;
        return atEnds > 1;
    }

    public void Dispose() => reader.Dispose();
}
