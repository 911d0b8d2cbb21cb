using System.Runtime.CompilerServices;
using Lims.Contracts.Protocols;
using Lims.Signals;
using MathNet.Numerics.LinearAlgebra;

namespace Lims.Statistics.Core.Families;

/// <summary>Where one epoch's values [lead, wave] begin in an array.</summary>
internal readonly record struct WaveRow(double[] Values, int Start)
{
    /// <summary>Counts the array's epochs, or its variants, from its start.</summary>
    public static WaveRow Of(Tensor waves, int index) => new(waves.Values, index * waves.Shape[^2] * waves.Shape[^1]);

    /// <summary>Those of each trial in turn, from an array [trial, epoch, lead, wave].</summary>
    public static IEnumerable<WaveRow> AllOf(Tensor waves, WaveContrasts shape) =>
        from trial in Enumerable.Range(0, shape.Trials) from epoch in shape.Epochs select Of(waves, (trial * waves.Shape[1]) + epoch);
}

/// <summary>
/// The waveform and power families of some trials. Each wave is taken in each lead and in each principal component over leads; here both are called
/// channels. Components and ranks come from all epochs alike, so neither knows stimulus from control, or field from sham.
/// </summary>
internal sealed class WaveFeatures
{
    private readonly VerdictSettings settings;
    private readonly WaveRow[] rows;

    /// <summary>For each band, [component, lead].</summary>
    private readonly Dictionary<int, Tensor> rotations;

    /// <param name="blocks">Their trials are pooled, in this order.</param>
    public WaveFeatures(VerdictSettings settings, params IReadOnlyList<WaveContrasts> blocks)
    {
        (this.settings, Atoms, Leads, Epochs) = (settings, settings.Atoms(), blocks[0].Leads, blocks[0].Epochs.Count);
        rows = [.. blocks.SelectMany(block => WaveRow.AllOf(block.Waves, block))];
        var bands = Atoms.Index().GroupBy(atom => atom.Item.Band, atom => atom.Index).ToList();
        rotations = AllCores.Map(bands.Count, band => KeyValuePair.Create(bands[band].Key, Components([.. bands[band]]))).ToDictionary();
    }

    public List<Atom> Atoms { get; }

    public int Leads { get; }

    /// <summary>Of each trial: the stimulus's, then the controls.</summary>
    public int Epochs { get; }

    public int Trials => rows.Length / Epochs;

    public bool IsSlow(int atom) => Atoms[atom].Hz <= settings.WaveformUpToHz;

    /// <summary>For each family [feature, trial]: the normal score after the stimulus, less its mean in the controls.</summary>
    public (Tensor Waveform, Tensor Power) Differences()
    {
        var (channels, slow) = (2 * Leads, Enumerable.Range(0, Atoms.Count).Where(IsSlow).ToList());
        var (waveform, power) = (new Tensor(slow.Count * 2 * channels, Trials), new Tensor(Atoms.Count * (channels + 1), Trials));
        var quantiles = NormalScores.Quantiles(rows.Length);
        AllCores.For(Atoms.Count, atom =>
        {
            var (parts, scores) = (ChannelsOf(atom), new NormalScores(quantiles));
            var (size, overComponents) = (new double[rows.Length], new double[rows.Length]);
            for (var channel = 0; channel < channels; channel++)
            {
                Square(parts.Row(channel, 0), parts.Row(channel, 1), size);
                if (channel >= Leads) Sums.AddScaled(overComponents, 1, size);
                Contrast(size, scores, power.Row((atom * (channels + 1)) + channel));
                for (var part = 0; part < 2 && IsSlow(atom); part++)
                    Contrast(parts.Row(channel, part), scores, waveform.Row((((slow.IndexOf(atom) * channels) + channel) * 2) + part));
            }
            Contrast(overComponents, scores, power.Row((atom * (channels + 1)) + channels));
        });
        return (waveform, power);
    }

    /// <summary>[channel, real or imaginary, row] of one wave, in these trials' epochs or in any other rows of these leads.</summary>
    public Tensor ChannelsOf(int atom, WaveRow[]? others = null)
    {
        var (channels, rotation) = (LeadsOf(atom, others ?? rows, 2 * Leads), rotations[Atoms[atom].Band]);
        var length = 2 * channels.Shape[2];
        Span<double> Both(int channel) => channels.Values.AsSpan(channel * length, length);

        for (var component = 0; component < Leads; component++)
        {
            for (var lead = 0; lead < Leads; lead++) Sums.AddScaled(Both(Leads + component), rotation.Row(component)[lead], Both(lead));
        }
        return channels;
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private static void Square(ReadOnlySpan<double> real, ReadOnlySpan<double> imaginary, Span<double> sizes)
    {
        for (var row = 0; row < sizes.Length; row++) sizes[row] = (real[row] * real[row]) + (imaginary[row] * imaginary[row]);
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void Contrast(Span<double> values, NormalScores scores, Span<double> differences)
    {
        scores.Replace(values);
        for (var trial = 0; trial < differences.Length; trial++)
        {
            var controls = 0.0;
            foreach (var score in values.Slice((trial * Epochs) + 1, Epochs - 1)) controls += score;
            differences[trial] = values[trial * Epochs] - (controls / (Epochs - 1));
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private Tensor LeadsOf(int atom, WaveRow[] from, int channels)
    {
        var (result, parts, count) = (new Tensor(channels, 2, from.Length), 2 * Atoms.Count, from.Length);
        for (var row = 0; row < count; row++)
        {
            var (values, start) = (from[row].Values, from[row].Start + (2 * atom));
            for (var lead = 0; lead < Leads; lead++)
            {
                result.Values[(2 * lead * count) + row] = values[start + (lead * parts)];
                result.Values[(((2 * lead) + 1) * count) + row] = values[start + (lead * parts) + 1];
            }
        }
        return result;
    }

    /// <summary>The principal components of one band, each scaled to about the same variance. Large epochs count less.</summary>
    private Tensor Components(List<int> atoms)
    {
        var waves = atoms.ConvertAll(atom => LeadsOf(atom, rows, Leads));
        var (sizes, square) = (new Tensor(atoms.Count, rows.Length), new double[rows.Length]);
        foreach (var (atom, leads) in waves.Index())
        {
            for (var lead = 0; lead < Leads; lead++)
            {
                Square(leads.Row(lead, 0), leads.Row(lead, 1), square);
                Sums.AddScaled(sizes.Row(atom), 1, square);
            }
        }
        var large = Math.Max(settings.Components.LargeEpochRatio * Sums.Median(sizes.Values), 1e-30);
        var covariance = Matrix<double>.Build.Dense(Leads, Leads);
        foreach (var (atom, leads) in waves.Index())
        {
            Shrink(leads.Values, sizes.Row(atom), large);
            ReadOnlySpan<double> Both(int lead) => leads.Values.AsSpan(2 * lead * rows.Length, 2 * rows.Length);
            for (var cell = 0; cell < Leads * Leads; cell++) covariance[cell / Leads, cell % Leads] += Sums.Dot(Both(cell / Leads), Both(cell % Leads));
        }

        var eigen = covariance.Evd(Symmetricity.Symmetric);
        var (rotation, ridge) = (new Tensor(Leads, Leads), Math.Max(settings.Components.Ridge * covariance.Trace() / Leads, 1e-30));
        for (var cell = 0; cell < Leads * Leads; cell++)
        {
            var (component, lead) = Math.DivRem(cell, Leads);
            rotation.Values[cell] = eigen.EigenVectors[lead, component] / Math.Sqrt(eigen.D[component, component] + ridge);
        }
        return rotation;
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private static void Shrink(Span<double> values, Span<double> sizes, double large)
    {
        foreach (ref var size in sizes) size = 1 / Math.Sqrt(Math.Max(size, large));
        for (var first = 0; first < values.Length; first += sizes.Length)
        {
            for (var row = 0; row < sizes.Length; row++) values[first + row] *= sizes[row];
        }
    }
}
