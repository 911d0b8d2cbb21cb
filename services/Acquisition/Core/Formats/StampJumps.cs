using Lims.Signals;

namespace Lims.Acquisition.Core.Formats;

/// <summary>
/// Finds where time stamps jump ahead and stay there. A stamp can be late but not early, so the earliest in a window shows the clock through any jitter.
/// </summary>
internal sealed class StampJumps
{
    private const int Window = 256, FewestInWindow = 32, Batch = 1 << 14;

    private readonly List<double> stamps = [];
    private readonly Dictionary<long, double> jumps = [];
    private long first;
    private long judged = 1;
    private long lastJump;

    public void Add(double stamp)
    {
        stamps.Add(stamp);
        if (stamps.Count < Batch) return;
        Judge(Batch - Window);
        stamps.RemoveRange(0, Batch - (2 * Window));
        first += Batch - (2 * Window);
    }

    /// <summary>The seconds that were lost before a sample, by its number.</summary>
    public Dictionary<long, double> Finish()
    {
        Judge(stamps.Count - FewestInWindow);
        return jumps;
    }

    private void Judge(int end)
    {
        var span = Math.Min(Window, stamps.Count / 8);
        if (span < FewestInWindow) return;
        var period = Sums.Median(stamps.Zip(stamps.Skip(span), (before, after) => (after - before) / span));
        double Earliest(int from, int to) => Enumerable.Range(from, to - from).Min(at => stamps[at] - (at * period));
        double Shift(int from, int at) => Earliest(at, Math.Min(stamps.Count, at + span)) - Earliest(from, at);

        // A loss that is within the stamps' own jitter cannot be told from it.
        var jitter = Sums.Median(stamps.Select((stamp, at) => stamp - (at * period)).Chunk(span).Select(window => window.Max() - window.Min()));
        var least = Math.Max(0.75 * period, 1.5 * jitter);
        for (var at = (int)(judged - first); at < end && period > 0; at++)
        {
            var from = (int)Math.Max(at - span, lastJump - first);
            var step = stamps[at] - stamps[at - 1] - period;
            if (at - from < FewestInWindow || step < least / 2) continue;

            // A shift that no single step accounts for is a clock that wanders.
            var lost = Shift(from, at);
            if (!(lost > least && lost <= step + jitter + (period / 4))) continue;
            jumps[lastJump = first + at] = lost;
            Limits.CheckCounts(0, jumps.Count);
        }
        judged = first + end;
    }
}
