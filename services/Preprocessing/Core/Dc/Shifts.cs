using Lims.Contracts.Events;
using Lims.Contracts.Protocols;
using Lims.Contracts.Trail;
using Lims.Signals;
using MathNet.Numerics.Statistics;
using static Lims.Preprocessing.Core.Dc.DcRecording;

namespace Lims.Preprocessing.Core.Dc;

/// <summary>The shift of each lead with a marked event, against the baseline before it.</summary>
internal static class Shifts
{
    public const double ShortestBaselineSeconds = 2;
    public const int FewestQuietPlaces = 8;

    /// <summary>Between closer leads, noise would pass for a gradient.</summary>
    private const double ClosestCm = 4;

    /// <summary>Why an event cannot be measured, or null.</summary>
    public static EventSkipped? Obstacle(DcRecording recording, Episode episode, double baseline)
    {
        var reason = episode.Start switch
        {
            < ShortestBaselineSeconds => "there is no baseline before it",
            var start when start + 1 > recording.Seconds => "the recording ends there",
            var start when recording.HasGap(start - baseline, Math.Min(episode.End, recording.Seconds)) => "it or its baseline spans a gap",
            _ => null,
        };
        return reason is null ? null : new(episode.Label, episode.ClockTime, reason);
    }

    public static IEvent Measure(DcRecording recording, Episode episode, ShiftSettings settings, JoinedLead? auxiliary)
    {
        var (start, baseline) = (episode.Start, Math.Min(settings.BaselineSeconds, episode.Start));
        if (Obstacle(recording, episode, baseline) is { } skipped) return skipped;
        var seconds = Math.Min(episode.Seconds, recording.Seconds - start);
        var leads = Enumerable.Range(0, recording.Names.Count).Where(lead => !recording.IsSaturated(lead, start - baseline, start + seconds)).ToList();
        if (leads.Count == 0) return new EventSkipped(episode.Label, episode.ClockTime, "every lead is saturated");

        // All leads are read at one latency, where they are largest together, so that no lead's own noise picks its peak.
        var width = Math.Min(settings.PeakSeconds, seconds / 3);
        double Shift(int lead, double onset, double delay) =>
            Mean(recording.Slow[lead], onset + delay, onset + delay + width) - Mean(recording.Slow[lead], onset - baseline, onset);
        var delay = Delays(seconds - width).MaxBy(candidate => leads.Sum(lead => Math.Abs(Shift(lead, start, candidate))));

        double? Noise(int lead) => recording.QuietStarts(baseline, delay + width, lead) is { Count: >= FewestQuietPlaces } quiet
            ? Sums.Rms([.. quiet.Select(onset => Shift(lead, onset, delay))])
            : null;
        var end = Math.Min(recording.Seconds, episode.End + settings.RecoverySeconds);
        double? WithAuxiliary(int lead) => auxiliary is null ? null : Correlate(recording.Slow[lead], auxiliary.Slow, start - baseline, end);
        var shifts = leads.ConvertAll(lead => new LeadShift(recording.Names[lead], Shift(lead, start, delay), Noise(lead), WithAuxiliary(lead)));
        return new ShiftMeasured(
            episode.Label, episode.ClockTime, seconds, delay + (width / 2), shifts, Steepest(shifts, settings.HeadRadiusCm), auxiliary?.Channel.Info.Name)
        {
            Test = settings.Alpha is { } alpha ? new ShiftJudge(recording, leads, baseline, seconds, width).Judge(shifts, alpha) : null,
        };
    }

    public static IEnumerable<double> Delays(double longest) => Enumerable.Range(0, 41).Select(step => longest * step / 40);

    // On means of 5 s, which span a breath.
    private static double? Correlate(double[] lead, double[] auxiliary, double from, double to)
    {
        var (first, last) = (At(from), Math.Min(At(to), auxiliary.Length));
        double[] Means(double[] slow) => [.. slow[Math.Min(first, last)..last].Chunk(5 * Rate).Select(piece => piece.Average())];
        return Means(lead) is { Length: >= 3 } means && Correlation.Pearson(means, Means(auxiliary)) is var r && double.IsFinite(r) ? r : null;
    }

    private static Gradient? Steepest(List<LeadShift> shifts, double radiusCm) => (
        from a in shifts
        from b in shifts
        where Math.Abs(a.Amplitude) > Math.Abs(b.Amplitude) && Scalp.Place(a.Lead) is not null && Scalp.Place(b.Lead) is not null
        let cm = radiusCm * Scalp.Arc(Scalp.Place(a.Lead)!.Value, Scalp.Place(b.Lead)!.Value)
        where cm >= ClosestCm
        select new Gradient(a.Lead, b.Lead, Math.Abs(a.Amplitude - b.Amplitude) / cm)).MaxBy(gradient => gradient.MicrovoltsPerCm);
}
