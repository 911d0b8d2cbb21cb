using System.Numerics;
using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using Lims.Signals;
using Lims.Statistics.Core.Evoked;
using MathNet.Numerics.Distributions;

namespace Lims.Statistics.Core.Families;

/// <summary>A response for one trial: which of its epochs stands for the stimulus, and what a strength of 1 adds to that epoch.</summary>
internal readonly record struct Planting(int Epoch, float[] Adds);

/// <summary>
/// One block's features, laid out to be tested again and again with a response planted. The components and each feature's ranks stay those of the
/// EEG as it was recorded, the ranks as a line through a few of their quantiles. Lanes hold features, so no sum depends on the vector's width.
/// </summary>
internal sealed class PlantedBlock
{
    private const int Segments = 8, WidestVector = 16;
    private readonly WaveFeatures features;

    /// <summary>The waves of one channel, and those of all channels, each filled up to whole vectors.</summary>
    private readonly int stride, length;

    /// <summary>For each epoch of each trial: real parts [channel, wave], then imaginary ones.</summary>
    private readonly float[][] epochs;

    /// <summary>For each epoch, the mean score of each feature in its trial's other epochs.</summary>
    private readonly float[][] others;

    /// <summary>[vector of features, segment, lane], for where each segment starts and for its share per unit.</summary>
    private readonly float[] starts, slopes;
    private readonly float critical;

    public PlantedBlock(WaveFeatures features, double pointAlpha)
    {
        this.features = features;
        stride = (features.Atoms.Count + WidestVector - 1) / WidestVector * WidestVector;
        length = 2 * features.Leads * stride;
        critical = (float)PairedT.CriticalTSquared(pointAlpha, features.Trials - 1);
        epochs = LayOut(null);
        (starts, slopes) = (new float[Width * Segments], new float[Width * Segments]);
        var values = AllCores.Map(epochs.Length, row => Measure(epochs[row], epochs[row], 0, new float[Width]));
        FitRanks(values);
        AllCores.For(values.Length, row => Score(values[row]));
        others = AllCores.Map(values.Length, row => MeanOfOthers(values, row));
    }

    public int Trials => features.Trials;

    public int Epochs => features.Epochs;

    /// <summary>Real parts, imaginary parts, sizes, and each wave's size over all components.</summary>
    private int Width => (3 * length) + stride;

    /// <summary>Other rows of these leads, in the layout of the epochs.</summary>
    public float[][] LayOut(WaveRow[]? rows)
    {
        float[][] laid = [.. Enumerable.Range(0, rows?.Length ?? Trials * Epochs).Select(_ => new float[2 * length])];
        AllCores.For(features.Atoms.Count, atom =>
        {
            var channels = features.ChannelsOf(atom, rows);
            for (var series = 0; series < channels.Rows; series++)
            {
                var (channel, part) = Math.DivRem(series, 2);
                var values = channels.Row(channel, part);
                for (var row = 0; row < laid.Length; row++) laid[row][(part * length) + (channel * stride) + atom] = (float)values[row];
            }
        });
        return laid;
    }

    /// <summary>The two families' masses with a response planted in every trial.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public (double Waveform, double Power) Masses(Planting[] trials, double strength)
    {
        float[] scores = new float[Width], sums = new float[Width], squares = new float[Width];
        for (var trial = 0; trial < trials.Length; trial++)
        {
            var row = (trial * Epochs) + trials[trial].Epoch;
            Score(Measure(epochs[row], trials[trial].Adds, (float)strength, scores));
            Span<Vector<float>> score = Vectors(scores), control = Vectors(others[row]), sum = Vectors(sums), square = Vectors(squares);
            for (var i = 0; i < score.Length; i++)
            {
                var difference = score[i] - control[i];
                sum[i] += difference;
                square[i] += difference * difference;
            }
        }

        double waveform = 0, power = 0;
        for (var feature = 0; feature < Width; feature++)
        {
            var squared = (double)sums[feature] * sums[feature];
            var excess = ((Trials - 1) * squared / Math.Max((Trials * (double)squares[feature]) - squared, 1e-6)) - critical;
            if (excess <= 0) continue;
            if (feature >= 2 * length) power += excess;
            else if (features.IsSlow(feature % stride)) waveform += excess;
        }
        return (waveform, power);
    }

    private static Span<Vector<float>> Vectors(Span<float> values) => MemoryMarshal.Cast<float, Vector<float>>(values);

    // Sizes rank as their squares do, and lie nearer to a straight line.
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private float[] Measure(float[] epoch, float[] adds, float strength, float[] into)
    {
        Span<Vector<float>> recorded = Vectors(epoch), planted = Vectors(adds), values = Vectors(into);
        var (count, perChannel) = (length / Vector<float>.Count, stride / Vector<float>.Count);
        var overComponents = values[(3 * count)..];
        overComponents.Clear();
        for (int i = 0, wave = 0; i < count; i++, wave = wave + 1 == perChannel ? 0 : wave + 1)
        {
            var real = values[i] = recorded[i] + (planted[i] * strength);
            var imaginary = values[count + i] = recorded[count + i] + (planted[count + i] * strength);
            var power = (real * real) + (imaginary * imaginary);
            values[(2 * count) + i] = Vector.SquareRoot(power);
            if (i >= count / 2) overComponents[wave] += power;
        }
        foreach (ref var power in overComponents) power = Vector.SquareRoot(power);
        return into;
    }

    /// <summary>Scores count in segments, from 0 for the lowest value; t does not depend on their scale.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void Score(float[] row)
    {
        Span<Vector<float>> values = Vectors(row), from = Vectors(starts), slope = Vectors(slopes);
        for (var i = 0; i < values.Length; i++)
        {
            var (value, score) = (values[i], Vector<float>.Zero);
            for (var at = i * Segments; at < (i + 1) * Segments; at++)
                score += Vector.MinNative(Vector.MaxNative((value - from[at]) * slope[at], Vector<float>.Zero), Vector<float>.One);
            values[i] = score;
        }
    }

    private void FitRanks(float[][] rows)
    {
        var reach = -Normal.InvCDF(0, 1, 0.5 / rows.Length);
        var ranks = Enumerable.Range(0, Segments + 1).Select(knot => (Normal.CDF(0, 1, reach * ((2.0 * knot / Segments) - 1)) * rows.Length) - 0.5)
            .Select(rank => Math.Clamp(rank, 0, rows.Length - 1)).ToArray();
        var lanes = Vector<float>.Count;
        AllCores.For(Width / lanes, vector =>
        {
            var sorted = new float[rows.Length];
            float At(double rank) => (float)(((1 - (rank % 1)) * sorted[(int)rank]) + (rank % 1 * sorted[(int)Math.Ceiling(rank)]));
            for (var lane = 0; lane < lanes; lane++)
            {
                for (var row = 0; row < rows.Length; row++) sorted[row] = rows[row][(vector * lanes) + lane];
                Array.Sort(sorted);
                for (var segment = 0; segment < Segments; segment++)
                {
                    var (at, from, to) = ((((vector * Segments) + segment) * lanes) + lane, At(ranks[segment]), At(ranks[segment + 1]));
                    (starts[at], slopes[at]) = (from, to - from > 1e-20f ? 1 / (to - from) : 0);
                }
            }
        });
    }

    private float[] MeanOfOthers(float[][] scores, int row)
    {
        var mean = new float[Width];
        var into = Vectors(mean);
        for (var other = row - (row % Epochs); other < row - (row % Epochs) + Epochs; other++)
        {
            var values = Vectors(scores[other]);
            for (var i = 0; i < into.Length && other != row; i++) into[i] += values[i] / (Epochs - 1);
        }
        return mean;
    }
}
