using System.Runtime.CompilerServices;
using Lims.Signals;

namespace Lims.Reporting.Core.Viewing;

/// <summary>A trace as it is drawn: evenly spaced values, with null where there is none.</summary>
internal sealed record Trace(string Name, IReadOnlyList<float?> Values);

internal sealed record Mark(double Time, string Label);

internal sealed record TraceSet(double From, double StepSeconds, IReadOnlyList<Trace> Traces, IReadOnlyList<Mark> Marks);

/// <summary>The lowest and highest value of each row in each run of samples, so that no peak is lost however far a view zooms out.</summary>
internal sealed class Envelopes
{
    public const double HighPassHz = 0.5;
    public const int Columns = 1000;

    /// <summary>The samples in each run of a whole recording's overview.</summary>
    public const int OverviewRun = 256;

    private const double RunInSeconds = 2;

    private readonly Montage montage;
    private readonly long first;
    private readonly int run;
    private readonly float[][] extremes;

    public Envelopes(Montage montage, IBlobs blobs, bool highPassed, long first, long last, int run)
    {
        (this.montage, this.first, this.run) = (montage, first, run);
        extremes = [.. montage.Names.Select(_ => new float[2 * ((last - first + run - 1) / run)])];
        foreach (var row in extremes)
        {
            for (var i = 0; i < row.Length; i += 2) (row[i], row[i + 1]) = (float.PositiveInfinity, float.NegativeInfinity);
        }
        var levels = extremes.Select(_ => double.NaN).ToArray();
        var follow = 1 - Math.Exp(-Math.Tau * HighPassHz / montage.RateHz);
        foreach (var (at, count, rows) in montage.Read(blobs, highPassed ? Math.Max(0, first - (long)(RunInSeconds * montage.RateHz)) : first, last))
        {
            var skip = (int)Math.Clamp(first - at, 0, count);
            for (var row = 0; row < rows.Length; row++)
            {
                if (highPassed) levels[row] = HighPass(rows[row].AsSpan(0, count), levels[row], follow);
                Take(rows[row].AsSpan(skip, count - skip), at + skip - first, extremes[row]);
            }
        }
    }

    public long Bytes => extremes.Sum(row => (long)sizeof(float) * row.Length);

    /// <summary>About <see cref="Columns"/> columns, each drawn as its lowest and then its highest value; single samples are drawn as they are.</summary>
    public TraceSet View(long from, long to)
    {
        var (start, end) = ((int)((from - first) / run), (int)((to - first + run - 1) / run));
        var merge = Math.Max(1, (end - start) / Columns);
        var perColumn = run * merge == 1 ? 1 : 2;
        float?[] Values(float[] row)
        {
            var values = new float?[perColumn * ((end - start + merge - 1) / merge)];
            for (var (at, next) = (start, 0); at < end; at += merge, next += perColumn)
            {
                var (low, high) = (float.PositiveInfinity, float.NegativeInfinity);
                for (var i = at; i < Math.Min(end, at + merge); i++) (low, high) = (Math.Min(low, row[2 * i]), Math.Max(high, row[(2 * i) + 1]));
                if (float.IsFinite(high - low)) (values[next], values[next + perColumn - 1]) = (low, high);
            }
            return values;
        }
        var traces = montage.Names.Zip(extremes, (name, row) => new Trace(name, Values(row)));
        return new((first + ((long)start * run)) / montage.RateHz, (double)run * merge / perColumn / montage.RateHz, [.. traces], []);
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private static double HighPass(Span<double> values, double level, double follow)
    {
        foreach (ref var value in values)
        {
            level = double.IsNaN(level) ? value : level + (follow * (value - level));
            value -= level;
        }
        return level;
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void Take(ReadOnlySpan<double> values, long at, float[] into)
    {
        while (!values.IsEmpty)
        {
            var (slot, count) = (2 * (at / run), (int)Math.Min(values.Length, run - (at % run)));
            double low = into[slot], high = into[slot + 1];
            foreach (var value in values[..count])
            {
                if (value < low) low = value;
                if (value > high) high = value;
            }
            (into[slot], into[slot + 1], at) = ((float)low, (float)high, at + count);
            values = values[count..];
        }
    }
}
