using Lims.Contracts.Events;
using Lims.Contracts.Protocols;
using Lims.Signals;
using MathNet.Numerics.Statistics;

namespace Lims.Preprocessing.Core.Dc;

/// <summary>The mean course of a manoeuvre that was repeated, second by second, over the stretch and the leads that all repeats have.</summary>
internal static class Repeats
{
    public static IEnumerable<ManoeuvresAveraged> Average(DcRecording recording, IEnumerable<ShiftMeasured> shifts, ShiftSettings settings, IBlobs blobs)
    {
        foreach (var same in shifts.GroupBy(shift => shift.Marker.ToLowerInvariant()).Where(same => same.Count() > 1))
        {
            var starts = same.Select(shift => recording.Gaps.StoredTime(shift.Time)).ToList();
            var before = (int)Math.Min(settings.BaselineSeconds, starts.Min());
            var after = (int)Math.Min(same.Min(shift => shift.Seconds) + settings.RecoverySeconds, recording.Seconds - starts.Max());
            var leads = recording.Names.Index().Where(lead => same.All(shift => shift.Leads.Any(one => one.Lead == lead.Item))).ToList();
            if (leads.Count == 0 || before == 0) continue;

            var courses = new Tensor(leads.Count, 2, before + after);
            foreach (var (row, (lead, _)) in leads.Index())
            {
                double At(double start, int second) =>
                    recording.MeanOf(lead, start + second, start + second + 1) - recording.MeanOf(lead, start - before, start);
                for (var second = -before; second < after; second++)
                {
                    var (mean, sd) = starts.Select(start => At(start, second)).MeanStandardDeviation();
                    (courses.Row(row, 0)[before + second], courses.Row(row, 1)[before + second]) = (mean, sd / Math.Sqrt(starts.Count));
                }
            }
            yield return new(same.Key, starts.Count, -before, [.. leads.Select(lead => lead.Item)], blobs.PutArray(courses));
        }
    }
}
