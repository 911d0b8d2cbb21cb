using System.Runtime.CompilerServices;
using Lims.Contracts.Events;
using Lims.Contracts.Protocols;
using Lims.Signals;

namespace Lims.Preprocessing.Core.Dc;

/// <summary>The conditioned traces at their full rate, DC and high-passed, squeezed into columns that keep their extremes, so that no peak is lost.</summary>
internal sealed class Traces
{
    private const int Columns = 850;
    private const int Block = 1 << 13;

    private readonly DcRecording recording;
    private readonly DcConditioning settings;
    private readonly List<List<(int Lead, double Share)>> mixes;

    public Traces(DcRecording recording, DcConditioning settings)
    {
        (this.recording, this.settings) = (recording, settings);
        var derivations = settings.Derivations ?? [];
        Rows = [.. recording.Names, .. derivations.Select(pair => $"{pair[0]}-{pair[1]}")];
        mixes =
        [
            .. recording.Names.Select((_, lead) => recording.ReferenceWeights.Select(weight => (weight.Lead, -weight.Share)).Prepend((lead, 1)).ToList()),
            .. derivations.Select(pair => pair.Select((lead, i) => (recording.Need(lead, "conditioning.derivations"), i == 0 ? 1.0 : -1)).ToList()),
        ];
        if (mixes.Any(mix => mix.DistinctBy(part => recording.Leads[part.Lead].RateHz).Count() > 1))
            throw new Contracts.RefusedException("Leads at different rates cannot be re-referenced or subtracted; name leads of one rate.");
    }

    public IReadOnlyList<string> Rows { get; }

    public TraceView View(string title, double from, double to, IBlobs blobs)
    {
        (from, to) = (Math.Max(0, from), Math.Min(recording.Seconds, to));
        var envelopes = new Tensor(Rows.Count, 4, (int)Math.Clamp((to - from) * recording.Leads.Min(lead => lead.RateHz) / 2, 1, Columns));
        AllCores.For(Rows.Count, row => Squeeze(row, from, to, envelopes, blobs));
        return new(title, recording.Gaps.ClockTime(from), recording.Gaps.ClockTime(from) + to - from, blobs.PutArray(envelopes));
    }

    // The high-pass is of the first order and runs forward, as an AC-coupled amplifier's does. It starts early, to be settled in view.
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void Squeeze(int row, double from, double to, Tensor envelopes, IBlobs blobs)
    {
        var readers = mixes[row].ConvertAll(part => new ChannelReader(recording.Leads[part.Lead].Channel, blobs));
        var (rateHz, columns) = (readers[0].RateHz, envelopes.Shape[2]);
        var (first, end) = (Sampling.At(from, rateHz), Math.Min(readers.Min(reader => reader.Length), Sampling.At(to, rateHz)));
        var (follows, level, column) = (1 - Math.Exp(-Math.Tau * settings.ViewHighPassHz / rateHz), double.NaN, -1);
        var (mixed, scratch) = (new double[Block], new double[Block]);
        Span<double> dcLow = envelopes.Row(row, 0), dcHigh = envelopes.Row(row, 1), acLow = envelopes.Row(row, 2), acHigh = envelopes.Row(row, 3);
        for (long at = Math.Max(0, first - Sampling.At(1 / settings.ViewHighPassHz, rateHz)), nextColumn = first; at < end; at += Block)
        {
            var values = mixed.AsSpan(0, (int)Math.Min(Block, end - at));
            Mix(row, readers, at, values, scratch);
            if (double.IsNaN(level)) level = values[0];
            for (var i = 0; i < values.Length; i++)
            {
                var (dc, ac) = (values[i], values[i] - level);
                level += follows * ac;
                if (at + i >= nextColumn && column + 1 < columns)
                {
                    nextColumn = first + ((end - first) * (++column + 1) / columns);
                    (dcLow[column], dcHigh[column], acLow[column], acHigh[column]) = (dc, dc, ac, ac);
                }
                if (column < 0) continue;
                if (dc < dcLow[column]) dcLow[column] = dc;
                if (dc > dcHigh[column]) dcHigh[column] = dc;
                if (ac < acLow[column]) acLow[column] = ac;
                if (ac > acHigh[column]) acHigh[column] = ac;
            }
        }
        readers.ForEach(reader => reader.Dispose());
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void Mix(int row, List<ChannelReader> readers, long first, Span<double> mixed, double[] scratch)
    {
        mixed.Clear();
        foreach (var ((lead, share), reader) in mixes[row].Zip(readers))
        {
            var values = scratch.AsSpan(0, mixed.Length);
            reader.Read(first, values);
            recording.Leads[lead].ApplyJoins(first, values);
            var (level, perSample) = (recording.Removed[lead].Level, recording.Removed[lead].Slope / reader.RateHz);
            for (var i = 0; i < values.Length; i++) mixed[i] += share * (values[i] - level - (perSample * (first + i)));
        }
    }
}
