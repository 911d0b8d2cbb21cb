using System.Runtime.InteropServices;

namespace Lims.RigControl.Core.Wire;

/// <summary>
/// Turns samples with time stamps into blocks, and finds the losses among them. A sample's lag is its stamp less its place in the stream.
/// Jitter raises the lag for a moment, and a loss raises it for good, so samples after a rise are held until it is clear which it was.
/// </summary>
internal sealed class StampedSamples(int channels, double rateHz)
{
    public const double HoldSeconds = 0.15;

    /// <summary>The share by which an amplifier may run slower than it says, before the shortfall counts as a loss.</summary>
    private const double MostDrift = 0.01;

    // A rise counts once it passes most of a sample and so many times the jitter.
    private const double OfSample = 0.75, OfJitter = 3;

    // Jitter is assumed for the first second, and what was seen of it fades.
    private const double FirstJitterSeconds = 0.007, LearningSeconds = 1, MemorySeconds = 10;

    private const double LongestLossSeconds = 60;

    private readonly double period = 1 / rateHz;
    private readonly double jitterKeeps = Math.Exp(-1 / (MemorySeconds * rateHz));
    private readonly List<float> frames = [];
    private readonly List<double> stamps = [];
    private double lastStamp = double.NaN;
    private double descent;
    private double jitter;

    /// <summary>The lower edge of the lags: the time of the stream's first sample.</summary>
    private double floor = double.PositiveInfinity;

    /// <summary>The place of the first held sample, counting the lost ones.</summary>
    private long place;
    private long lost;

    public bool IsHolding => stamps.Count > 0;

    private double Threshold => (OfSample * period) + (OfJitter * Math.Max(jitter, place < LearningSeconds * rateHz ? FirstJitterSeconds : 0));

    public void Add(ReadOnlySpan<float> newFrames, ReadOnlySpan<double> newStamps)
    {
        foreach (var stamp in newStamps)
        {
            if (!double.IsFinite(stamp)) throw new InvalidDataException("The stream's time stamps are not numbers.");
            // A loss never lowers the lag, so each fall is a measure of the jitter.
            var fall = period - (stamp - lastStamp);
            descent = fall > MostDrift * period ? descent + fall : fall < -MostDrift * period ? 0 : descent;
            jitter = Math.Max(jitter * jitterKeeps, fall > MostDrift * period ? descent : 0);
            lastStamp = stamp;
        }

        frames.AddRange(newFrames);
        stamps.AddRange(newStamps);
    }

    /// <summary>The next samples whose place is settled, or null.</summary>
    /// <param name="now">Settles held samples on what is known, for when no more come.</param>
    public SampleBlock? Take(bool now = false)
    {
        while (IsHolding)
        {
            var count = CountOnTime();
            if (count == 0) count = Settle(now);
            if (count == 0) return null;
            if (Release(count) is { } block) return block;
        }

        return null;
    }

    private double LagOf(int held) => stamps[held] - ((place + held) * period);

    private int CountOnTime()
    {
        var (count, threshold) = (0, Threshold);
        for (; count < stamps.Count && LagOf(count) - floor <= threshold; count++) floor = Math.Min(LagOf(count), floor + (MostDrift * period));
        return count;
    }

    /// <summary>Judges a rise at the first held sample, and returns how many samples that frees.</summary>
    private int Settle(bool now)
    {
        var (least, threshold, seen) = (double.PositiveInfinity, Threshold, 0);
        for (; seen < stamps.Count && (seen == 0 || stamps[seen - 1] - stamps[0] < HoldSeconds); seen++)
        {
            least = Math.Min(least, LagOf(seen));
            if (least - floor <= threshold) return seen;
        }

        if (stamps[seen - 1] - stamps[0] < HoldSeconds && !now && seen < LongestLossSeconds * rateHz) return 0;
        if (least - floor > LongestLossSeconds) throw new InvalidDataException("The stream's time stamps jump by over a minute.");
        var missing = (long)Math.Round((least - floor) * rateHz);
        (lost, place) = (lost + missing, place + missing);
        return 1;
    }

    /// <summary>Some programs send values that are not numbers in place of lost samples. Null where those came first.</summary>
    private SampleBlock? Release(int count)
    {
        var values = CollectionsMarshal.AsSpan(frames)[..(count * channels)];
        var sound = CountFrames(values, finite: true);
        var block = sound == 0 ? (SampleBlock?)null : new(values[..(sound * channels)].ToArray(), lost) { StartsAt = floor + (place * period) };
        var taken = sound > 0 ? sound : CountFrames(values, finite: false);
        (lost, place) = (sound > 0 ? 0 : lost + taken, place + taken);
        frames.RemoveRange(0, taken * channels);
        stamps.RemoveRange(0, taken);
        return block;
    }

    private int CountFrames(ReadOnlySpan<float> values, bool finite)
    {
        var count = 0;
        while (count * channels < values.Length && AreFinite(values.Slice(count * channels, channels)) == finite) count++;
        return count;
    }

    private static bool AreFinite(ReadOnlySpan<float> frame)
    {
        foreach (var value in frame)
        {
            if (!float.IsFinite(value)) return false;
        }

        return true;
    }
}
