using Lims.Contracts;
using Lims.Contracts.Events;
using Lims.Contracts.Protocols;
using Lims.Contracts.Trail;
using Lims.Signals;
using static Lims.Preprocessing.Core.Dc.DcRecording;

namespace Lims.Preprocessing.Core.Dc;

/// <summary>The side of a seizure's shift. A side is named only if it stands clear of what the same measure gives away from any event.</summary>
internal static class Lateralisation
{
    public static IEvent Decide(DcRecording recording, Episode seizure, LateralisationSettings settings)
    {
        var (start, baseline) = (seizure.Start, Math.Min(settings.BaselineSeconds, seizure.Start));
        if (Shifts.Obstacle(recording, seizure, baseline) is { } skipped) return skipped;
        var seconds = Math.Min(seizure.Seconds, recording.Seconds - start);

        // A lead counts only together with its fellow on the other side, so that both sides are measured alike.
        int? Usable(string lead) => recording.IndexOf(lead) is { } index && !recording.IsSaturated(index, start - baseline, start + seconds) ? index : null;
        var pairs = settings.Left.Zip(settings.Right, (left, right) => (Left: Usable(left), Right: Usable(right)))
            .Where(pair => pair is (not null, not null)).ToList();
        if (pairs.Count == 0 || Usable(settings.Vertex) is not { } vertex)
        {
            return new EventSkipped(seizure.Label, seizure.ClockTime,
                $"it needs {settings.Vertex} and one of the pairs {Words.List(settings.Left.Zip(settings.Right, (left, right) => $"{left}/{right}"), "or")}, "
                + "present and not saturated");
        }

        // Where the recording has little room away from events, the measure is shortened until its noise can be judged.
        var skip = Math.Min(settings.SkipSeconds, seconds / 3);
        int[] used = [vertex, .. pairs.SelectMany(pair => new[] { pair.Left!.Value, pair.Right!.Value })];
        var (length, quiet) = (seconds, recording.QuietStarts(baseline, seconds, used));
        while (!IsEnough(quiet, baseline + length) && length > (2 * skip) + 2)
        {
            (baseline, length) = (Math.Max(Shifts.ShortestBaselineSeconds, 0.7 * baseline), Math.Max(2 * skip, 0.7 * length));
            quiet = recording.QuietStarts(baseline, length, used);
        }

        double Shift(int lead, double onset) => Mean(recording.Slow[lead], onset + skip, onset + length) - Mean(recording.Slow[lead], onset - baseline, onset);
        (double Left, double Right) Sides(double onset) =>
            (pairs.Average(pair => Shift(pair.Left!.Value, onset)) - Shift(vertex, onset),
                pairs.Average(pair => Shift(pair.Right!.Value, onset)) - Shift(vertex, onset));
        var (left, right) = Sides(start);
        if (!IsEnough(quiet, baseline + length)) return new SideDecided(seizure.Label, seizure.ClockTime, length, left, right, null, Side.Undetermined);

        var noise = quiet.ConvertAll(Sides);
        double Rms(Func<(double Left, double Right), double> part) => Sums.Rms([.. noise.Select(part)]);
        var largestNoise = Math.Max(Rms(sides => sides.Left - sides.Right), Math.Max(Rms(sides => sides.Left), Rms(sides => sides.Right)));
        var threshold = Math.Max(settings.LeastDifferenceMicrovolts, settings.NoiseRatio * largestNoise);
        // A seizure's shift is negative, so a side that is larger but positive is no sign of one.
        var (side, larger, smaller) = Math.Abs(left) > Math.Abs(right) ? (Side.Left, left, right) : (Side.Right, right, left);
        var isClear = -larger - Math.Abs(smaller) > threshold;
        var decided = new SideDecided(seizure.Label, seizure.ClockTime, length, left, right, threshold, isClear ? side : Side.Undetermined);
        if (!isClear || !settings.TimeCourse) return decided;

        double Level(double from, double to) =>
            pairs.Average(pair => recording.MeanOf((side == Side.Left ? pair.Left : pair.Right)!.Value, start + from, start + to))
            - recording.MeanOf(vertex, start + from, start + to);
        return decided with { Course = Course(Level, baseline, length, larger, settings.NoiseRatio) };
    }

    /// <summary>The shift begins where it has reached a third of its size, to stay beyond that for some seconds.</summary>
    /// <param name="level">The mean of the side's leads against the vertex, between two times after the marker.</param>
    private static SeizureCourse? Course(Func<double, double, double> level, double baseline, double seconds, double size, double noiseRatio)
    {
        const double Step = 0.1, Width = 1, Stays = 3;
        var zero = level(-baseline, 0);
        double At(double time) => level(time - (Width / 2), time + (Width / 2)) - zero;
        static List<double> Times(double from, double to) =>
            [.. Enumerable.Range(0, Math.Max(0, (int)((to - from) / Step))).Select(index => from + (index * Step))];

        var times = Times(0, seconds - Stays - Width);
        var onset = times.FindIndex(time => Times(time, time + Stays).TrueForAll(later => At(later) < size / 3));
        if (onset < 0) return null;
        var noise = Sums.Rms([.. Times((Width / 2) - baseline, -Width / 2).Select(At)]);
        var peak = times[..(onset + 1)].MaxBy(At);
        return At(peak) > noiseRatio * noise ? new(times[onset], At(peak), peak) : new(times[onset], null, null);
    }

    /// <summary>Overlapping places tell little, so together they must cover the measure several times.</summary>
    private static bool IsEnough(List<double> quiet, double reach) =>
        quiet.Count >= Shifts.FewestQuietPlaces && reach + quiet.Zip(quiet.Skip(1), (a, b) => Math.Min(b - a, reach)).Sum() >= 4 * reach;
}
