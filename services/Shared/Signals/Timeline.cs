using Lims.Contracts.Events;
using Lims.Contracts.Protocols;

namespace Lims.Signals;

/// <summary>Markers are on the clock's time. Stored samples leave unfilled gaps out, so their time runs behind it.</summary>
internal static class Timeline
{
    public static double StoredTime(this IReadOnlyList<Gap> gaps, double time) =>
        time - gaps.Where(gap => !gap.Filled && gap.Time < time).Sum(gap => Math.Min(gap.Duration, time - gap.Time));

    public static double ClockTime(this IReadOnlyList<Gap> gaps, double stored) =>
        gaps.Where(gap => !gap.Filled).Aggregate(stored, (time, gap) => gap.Time <= time + Sampling.Slack ? time + gap.Duration : time);

    public static bool AnyBetween(this IReadOnlyList<Gap> gaps, double from, double to) =>
        gaps.Any(gap => gap.Time < to - Sampling.Slack && gap.Time + gap.Duration > from + Sampling.Slack);
}
