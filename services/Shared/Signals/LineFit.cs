namespace Lims.Signals;

/// <summary>A running least-squares line, which stays exact beside a large offset.</summary>
internal struct LineFit
{
    private double products;
    private double squares;

    public long Count { get; private set; }

    public double MeanX { get; private set; }

    public double MeanY { get; private set; }

    public readonly double Slope => squares > 0 ? products / squares : 0;

    public readonly double At(double x) => MeanY + (Slope * (x - MeanX));

    /// <summary>Adds values at <paramref name="firstX"/> and the whole numbers after it.</summary>
    public void Add(double firstX, ReadOnlySpan<double> values)
    {
        if (values.IsEmpty) return;
        var (n, mean) = ((double)values.Length, Sums.Mean(values));
        var (centre, own) = ((n - 1) / 2, 0.0);
        for (var i = 0; i < values.Length; i++) own += (i - centre) * (values[i] - mean);

        var (dx, dy, share) = (firstX + centre - MeanX, mean - MeanY, n / (Count + n));
        products += own + (dx * dy * Count * share);
        squares += (n * ((n * n) - 1) / 12) + (dx * dx * Count * share);
        (MeanX, MeanY, Count) = (MeanX + (dx * share), MeanY + (dy * share), Count + values.Length);
    }

    public static double[] Detrended(ReadOnlySpan<double> values)
    {
        var (line, left) = (new LineFit(), values.ToArray());
        line.Add(0, values);
        for (var i = 0; i < left.Length; i++) left[i] -= line.At(i);
        return left;
    }
}
