namespace Lims.Signals;

/// <summary>The power in one band by Welch's method, as SciPy's <c>welch</c> gives it: Hann windows that overlap by half, each less its mean.</summary>
internal sealed class BandPower
{
    private readonly double[][] waves;
    private readonly double scale;

    public BandPower(double[] bandHz, double rateHz, int window)
    {
        Window = window;
        double[] hann = [.. Enumerable.Range(0, window).Select(i => Math.Pow(Math.Sin(Math.PI * i / window), 2))];
        var bins = Enumerable.Range(1, (window - 1) / 2).Where(bin => bin * rateHz / window is var hz && hz >= bandHz[0] - 1e-9 && hz <= bandHz[1] + 1e-9);
        // Only the band's few bins are wanted, which costs less than a whole transform.
        waves = [.. bins.SelectMany(
            bin => new[] { 0, Math.PI / 2 }.Select(phase => hann.Select((weight, i) => weight * Math.Cos((Math.Tau * bin * i / window) + phase)).ToArray()))];
        scale = 2 / (window * Sums.Dot(hann, hann));
    }

    public int Window { get; }

    /// <summary>In the signal's unit, squared; 0 if the signal is shorter than a window.</summary>
    public double Of(ReadOnlySpan<double> signal)
    {
        var (piece, total, count) = (new double[Window], 0.0, 0);
        for (var start = 0; start + Window <= signal.Length; start += Window - (Window / 2), count++)
        {
            var mean = Sums.Mean(signal.Slice(start, Window));
            for (var i = 0; i < Window; i++) piece[i] = signal[start + i] - mean;
            foreach (var wave in waves) total += Math.Pow(Sums.Dot(piece, wave), 2);
        }
        return scale * total / Math.Max(count, 1);
    }
}
