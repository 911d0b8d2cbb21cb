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
        return new SideDecided(seizure.Label, seizure.ClockTime, length, left, right, threshold, isClear ? side : Side.Undetermined);
    }

    /// <summary>Overlapping places tell little, so together they must cover the measure several times.</summary>
    private static bool IsEnough(List<double> quiet, double reach) =>
        quiet.Count >= Shifts.FewestQuietPlaces && reach + quiet.Zip(quiet.Skip(1), (a, b) => Math.Min(b - a, reach)).Sum() >= 4 * reach;
}
