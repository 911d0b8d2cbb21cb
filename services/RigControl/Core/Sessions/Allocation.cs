namespace Lims.RigControl.Core.Sessions;

internal static class Allocation
{
    /// <summary>No order gets further ahead of another than this. A tighter bound would make every second draw predictable.</summary>
    private const int LargestImbalance = 2;

    /// <summary>Draws evenly among the orders that keep the study balanced (the "big stick" design).</summary>
    /// <param name="below">A secret random number from 0 up to, but not including, its argument.</param>
    public static int Draw(int orders, IReadOnlyList<int> earlier, Func<int, int> below)
    {
        var counts = Enumerable.Range(0, orders).Select(order => earlier.Count(drawn => drawn == order)).ToList();
        var open = Enumerable.Range(0, orders).Where(order => counts[order] < counts.Min() + LargestImbalance).ToList();
        return open[below(open.Count)];
    }
}
