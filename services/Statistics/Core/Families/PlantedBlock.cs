using System.Numerics;
using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using Lims.Contracts.Events;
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
    private const int Segments = 6, Knots = Segments + 1, WidestVector = 16;
    private readonly WaveFeatures features;

    /// <summary>The waves of one channel, and those of all channels, each filled up to whole vectors.</summary>
    private readonly int stride, length;

    /// <summary>For each epoch of each trial: real parts [channel, wave], then imaginary ones.</summary>
    private readonly float[][] epochs;

    /// <summary>For each epoch, the mean score of each feature in its trial's other epochs.</summary>
    private readonly float[][] others;

    /// <summary>[vector of features, knot, lane]: where the line bends, and by how much its slope changes there.</summary>
    private readonly float[] knots, bends;

    /// <summary>The features that belong to each family; the others only fill vectors up.</summary>
    private readonly int[] waveform, power;

    /// <summary>The vectors that hold any of those.</summary>
    private readonly int[] vectors;
    private readonly float critical;

    public PlantedBlock(WaveFeatures features, double pointAlpha)
    {
        this.features = features;
        stride = (features.Atoms.Count + WidestVector - 1) / WidestVector * WidestVector;
        length = 2 * features.Leads * stride;
        critical = (float)PairedT.CriticalTSquared(pointAlpha, features.Trials - 1);
        epochs = LayOut(null);
        (knots, bends) = (new float[Width * Knots], new float[Width * Knots]);
        var real = Enumerable.Range(0, Width).Where(feature => feature % stride < features.Atoms.Count).ToLookup(feature => feature >= 2 * length);
        (waveform, power) = ([.. real[false].Where(feature => features.IsSlow(feature % stride))], [.. real[true]]);
        vectors = [.. waveform.Concat(power).Select(feature => feature / Vector<float>.Count).Distinct()];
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
        float[] scratch = new float[Width], sums = new float[Width], squares = new float[Width];
        Span<Vector<float>> differences = Vectors(scratch), sum = Vectors(sums), square = Vectors(squares);
        for (var trial = 0; trial < trials.Length; trial++)
        {
            Contrast(trial, trials[trial], (float)strength, scratch);
            foreach (var i in vectors)
            {
                sum[i] += differences[i];
                square[i] += differences[i] * differences[i];
            }
        }
        return (MassOf(waveform, sums, squares), MassOf(power, sums, squares));
    }

    /// <summary>For each family [feature, trial], with a response planted in every trial.</summary>
    public Dictionary<Family, Tensor> Differences(Planting[] trials, double strength)
    {
        var rows = trials.Select((planting, trial) => Contrast(trial, planting, (float)strength, new float[Width])).ToArray();
        Tensor Of(int[] family)
        {
            var differences = new Tensor(family.Length, rows.Length);
            for (var at = 0; at < differences.Values.Length; at++) differences.Values[at] = rows[at % rows.Length][family[at / rows.Length]];
            return differences;
        }

        return new() { [Family.Waveform] = Of(waveform), [Family.Power] = Of(power) };
    }

    private static Span<Vector<float>> Vectors(Span<float> values) => MemoryMarshal.Cast<float, Vector<float>>(values);

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private double MassOf(int[] family, float[] sums, float[] squares)
    {
        var (trials, mass) = (Trials, 0.0);
        foreach (var feature in family)
        {
            var squared = (double)sums[feature] * sums[feature];
            mass += Math.Max(0, ((trials - 1) * squared / Math.Max((trials * (double)squares[feature]) - squared, 1e-6)) - critical);
        }
        return mass;
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private float[] Contrast(int trial, Planting planting, float strength, float[] into)
    {
        var row = (trial * Epochs) + planting.Epoch;
        Score(Measure(epochs[row], planting.Adds, strength, into));
        Span<Vector<float>> scores = Vectors(into), controls = Vectors(others[row]);
        foreach (var i in vectors) scores[i] -= controls[i];
        return into;
    }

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
            var squared = (real * real) + (imaginary * imaginary);
            values[(2 * count) + i] = Vector.SquareRoot(squared);
            if (i >= count / 2) overComponents[wave] += squared;
        }
        foreach (ref var squared in overComponents) squared = Vector.SquareRoot(squared);
        return into;
    }

    /// <summary>Scores count in segments, and from no fixed zero; t depends on neither.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void Score(float[] row)
    {
        Span<Vector<float>> values = Vectors(row), allKnots = Vectors(knots), allBends = Vectors(bends);
        foreach (var i in vectors)
        {
            Span<Vector<float>> knot = allKnots.Slice(i * Knots, Knots), bend = allBends.Slice(i * Knots, Knots);
            var (value, score) = (values[i], Vector<float>.Zero);
            for (var k = 0; k < knot.Length; k++) score += bend[k] * Vector.MaxNative(value, knot[k]);
            values[i] = score;
        }
    }

    private void FitRanks(float[][] rows)
    {
        var (reach, lanes) = (-Normal.InvCDF(0, 1, 0.5 / rows.Length), Vector<float>.Count);
        var shares = Enumerable.Range(0, Knots).Select(knot => Normal.CDF(0, 1, reach * ((2.0 * knot / Segments) - 1)));
        double[] ranks = [.. shares.Select(share => Math.Clamp((share * rows.Length) - 0.5, 0, rows.Length - 1))];
        AllCores.For(vectors.Length, index =>
        {
            var (sorter, values) = (new BinSorter(rows.Length), new double[rows.Length]);
            double At(double rank) => ((1 - (rank % 1)) * sorter.Sorted[(int)rank]) + (rank % 1 * sorter.Sorted[(int)Math.Ceiling(rank)]);

            for (var lane = 0; lane < lanes; lane++)
            {
                for (var row = 0; row < rows.Length; row++) values[row] = rows[row][(vectors[index] * lanes) + lane];
                sorter.Sort(values);
                var (places, slopeBefore) = (Array.ConvertAll(ranks, At), 0.0);
                for (var knot = 0; knot < Knots; knot++)
                {
                    // A segment of nearly equal values would be too steep for single precision.
                    var width = knot < Segments ? places[knot + 1] - places[knot] : 0;
                    var slope = width > 1e-4 * (places[^2] - places[1]) && width > 1e-20 ? 1 / width : 0;
                    var at = (((vectors[index] * Knots) + knot) * lanes) + lane;
                    (knots[at], bends[at], slopeBefore) = ((float)places[knot], (float)(slope - slopeBefore), slope);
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
