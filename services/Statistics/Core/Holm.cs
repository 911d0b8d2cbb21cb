namespace Lims.Statistics.Core;

internal static class Holm
{
    /// <summary>Holm's step-down adjustment, in the order given.</summary>
    public static double[] Adjust(IReadOnlyList<double> p)
    {
        var adjusted = new double[p.Count];
        var floor = 0.0;
        foreach (var (rank, index) in Enumerable.Range(0, p.Count).OrderBy(i => p[i]).Index())
            adjusted[index] = floor = Math.Min(1, Math.Max(floor, Math.Round((p.Count - rank) * p[index], 12)));
        return adjusted;
    }
}
