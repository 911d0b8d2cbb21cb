using Lims.Signals;

namespace Lims.Acquisition.Core.Formats.Xdf;

/// <summary>
/// Brings a stream's time stamps, in their order, onto the recorder's clock: by a line through the measured offsets, anew after each reset of its computer.
/// </summary>
internal sealed class ClockCorrection
{
    private const double ResetSeconds = 1;

    private readonly List<(double From, double To, double Offset, double Drift)> runs = [];
    private int current;

    public ClockCorrection(List<(double Time, double Offset)> measured)
    {
        var first = 0;
        for (var i = 1; i <= measured.Count; i++)
        {
            if (i < measured.Count && measured[i].Time >= measured[i - 1].Time && Math.Abs(measured[i].Offset - measured[i - 1].Offset) < ResetSeconds)
                continue;
            runs.Add(Fit(measured[first..i]));
            first = i;
        }
    }

    public double Apply(double stamp)
    {
        if (runs.Count == 0) return stamp;
        double Distance(int run) => Math.Max(0, Math.Max(runs[run].From - stamp, stamp - runs[run].To));
        while (current + 1 < runs.Count && Distance(current + 1) < Distance(current)) current++;
        var (from, _, offset, drift) = runs[current];
        return stamp + offset + (drift * (stamp - from));
    }

    // Medians, since a busy network makes single measurements far too large.
    private static (double, double, double, double) Fit(List<(double Time, double Offset)> run)
    {
        var drift = Sums.Median(run.Zip(run.Skip((run.Count + 1) / 2)).Where(pair => pair.Second.Time - pair.First.Time > ResetSeconds)
            .Select(pair => (pair.Second.Offset - pair.First.Offset) / (pair.Second.Time - pair.First.Time)).DefaultIfEmpty());
        return (run[0].Time, run[^1].Time, Sums.Median(run.Select(one => one.Offset - (drift * (one.Time - run[0].Time)))), drift);
    }
}
