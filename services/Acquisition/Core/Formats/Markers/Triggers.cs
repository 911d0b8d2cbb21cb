using Lims.Contracts;
using Lims.Contracts.Events;
using Lims.Signals;

namespace Lims.Acquisition.Core.Formats.Markers;

internal static class Triggers
{
    /// <summary>A burst of a carrier crosses the threshold in every cycle, so a new marker needs this long a rest before it.</summary>
    private const double RestSeconds = 0.05;

    /// <summary>
    /// Markers from a trigger channel. One that holds a few whole numbers gives them as labels. Any other gives its own name at each pulse:
    /// where it rises past the threshold, or without one, leaves its usual level by half its largest swing.
    /// </summary>
    public static IEnumerable<Marker> Analogue(
        RecordingFile file, int index, ChannelInfo channel, Reading options, IReadOnlyList<Gap> gaps, List<Warning> warnings)
    {
        var (lowest, highest, levels, some, seen) = (double.MaxValue, double.MinValue, new HashSet<double>(), new List<double>(), 0L);
        var random = new SplitMix64(1);
        Each(file, index, channel, value =>
        {
            (lowest, highest) = (Math.Min(lowest, value), Math.Max(highest, value));
            if (levels.Count <= 256) levels.Add(value);
            if (++seen <= 4096) some.Add(value);
            else if (random.Next() % (ulong)seen is < 4096 and var place) some[(int)place] = value;
        });
        if (!(highest > lowest)) throw new RefusedException($"The trigger channel {Words.Quote(channel.Name)} never changes.");

        var usual = some.Order().ElementAt(some.Count / 2);
        var (threshold, pulses) = (options.Threshold, new List<Marker>());
        if (threshold is null && levels.Count <= 256 && IsClean(some) && AreCodes(levels, channel, options))
        {
            var codes = new TriggerCodes(channel, options);
            Each(file, index, channel, value => codes.Add(Math.Round(value)));
            pulses = codes.Markers(warnings);
        }
        else
        {
            var (swing, sample, lastHigh) = (Math.Max(highest - usual, usual - lowest), 0L, long.MinValue / 2);
            Each(file, index, channel, value =>
            {
                var high = threshold is { } level ? value > level : Math.Abs(value - usual) > swing / 2;
                if (high && sample > 0 && sample - lastHigh > Math.Max(1, RestSeconds * channel.RateHz)) pulses.Add(new(sample / channel.RateHz, channel.Name));
                Limits.CheckCounts(pulses.Count, 0);
                (lastHigh, sample) = (high ? sample : lastHigh, sample + 1);
            });
        }
        return pulses.Select(marker => marker with { Time = gaps.ClockTime(marker.Time) });
    }

    // Recorders label a marker channel µV like any other, and scale it alike. A pulse of one height stays a pulse.
    private static bool AreCodes(HashSet<double> levels, ChannelInfo channel, Reading options)
    {
        if (channel.Unit != ChannelInfo.Microvolts) return levels.Min() >= 0 && levels.All(double.IsInteger);
        var slack = Math.Clamp(0.6 * Math.Abs(channel.Scale), 0.01, 0.2);
        var codes = levels.Select(level => Math.Round(level)).Distinct().ToList();
        return !options.IsFirstEdition && codes.Count(code => code != 0) > 1 && codes.TrueForAll(code => code is >= 0 and <= byte.MaxValue)
            && levels.All(level => Math.Abs(level - Math.Round(level)) <= slack);
    }

    // Noise in counts is whole numbers too, but a channel of codes rests on one value most of the time.
    private static bool IsClean(List<double> some) => 2 * some.CountBy(value => value).Max(level => level.Value) >= some.Count;

    private static void Each(RecordingFile file, int index, ChannelInfo channel, Action<double> take) => file.Read((from, stored) =>
    {
        if (from != index) return;
        var values = new double[stored.Length / channel.Format.Width()];
        Samples.Decode(channel, stored, values);
        if (!values.All(double.IsFinite)) throw new RefusedException("The trigger channel holds a value that is not a number.");
        foreach (var value in values) take(value);
    });
}
