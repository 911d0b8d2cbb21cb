using System.Runtime.CompilerServices;
using System.Numerics;
using Lims.Contracts.Events;
using Lims.Contracts.Protocols;
using Lims.Contracts.Trail;
using Lims.Signals;

namespace Lims.RecurrenceAnalysis.Core;

/// <summary>RecurrenceAnalysis's part of an analysis: smoothed %R(t) and %D(t) of every epoch.</summary>
internal static class RecurrenceSeries
{
    public static IEnumerable<IEvent> Run(EpochsPrepared prepared, IBlobs blobs)
    {
        var protocol = EvokedProtocol.Of(prepared.Plan.Protocol).Without(prepared.Verdict?.LeadsLeftOut.Select(left => left.Lead));
        var results = AllCores.Overlap(prepared.Blocks, block => block.Epochs, block =>
        {
            var epochs = blobs.ReadArray(block.Epochs);
            return (
                Series: new BlockSeries(block, blobs.PutArray(Compute(protocol, epochs, prepared.AlphaLeads))),
                Windows: (long)epochs.Rows * (protocol.EpochSamples - protocol.Recurrence.WindowSamples + 1),
                Plots: block.Kind == BlockKind.Field ? RecurrencePlots.OfFirstTrial(protocol, block, epochs).ToList() : []);
        });
        var plots = blobs.PutJson(results.SelectMany(block => block.Plots).ToList());
        yield return new RecurrenceComputed(prepared.Plan, results.ConvertAll(block => block.Series), results.Sum(block => block.Windows), plots)
        {
            Verdict = prepared.Verdict,
        };
    }

    /// <summary>From epochs [band, lead, trial, epoch, sample] to series [condition, lead, trial, epoch, point].</summary>
    public static Tensor Compute(EvokedProtocol protocol, Tensor epochs, IReadOnlyList<string> alphaLeads)
    {
        var (settings, conditions) = (protocol.Recurrence, protocol.Rule.Conditions);
        var (bands, leads, trials, kinds, samples) = (epochs.Shape[0], epochs.Shape[1], epochs.Shape[2], epochs.Shape[3], epochs.Shape[4]);
        var series = new Tensor(conditions.Count, leads, trials, kinds, samples - settings.SamplesPerPoint + 1);
        AllCores.For(bands * leads, copy =>
        {
            var (band, lead) = Math.DivRem(copy, leads);
            var wanted = conditions.Index().Where(condition => protocol.BandOf(condition.Item, alphaLeads.Contains(protocol.Leads[lead])) == band).ToArray();
            var kernel = new RecurrenceKernel(settings, samples);
            var percent = new double[kernel.Windows];
            for (var row = 0; row < trials * kinds && wanted.Length > 0; row++)
            {
                AllCores.StopIfAsked();
                var (trial, epoch) = Math.DivRem(row, kinds);
                kernel.Count(epochs.Row(band, lead, trial, epoch));
                foreach (var (index, condition) in wanted)
                {
                    Percent(kernel, condition.Measure, settings.Vectors * (settings.Vectors - 1) / 2, percent);
                    Smooth(percent, settings.SmoothingPoints, series.Row(index, lead, trial, epoch));
                }
            }
        });
        return series;
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private static void Percent(RecurrenceKernel kernel, Measure measure, int pairs, Span<double> percent)
    {
        ReadOnlySpan<long> recurrent = kernel.Recurrent, onLines = kernel.OnLines;
        for (var i = 0; i < percent.Length; i++)
            percent[i] = measure == Measure.R ? 100.0 * recurrent[i] / pairs : 100.0 * onLines[i] / Math.Max(recurrent[i], 1);
    }

    // Each mean is summed afresh: a running sum would leave rounding dust where the true value is 0.
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private static void Smooth(ReadOnlySpan<double> values, int width, Span<double> means)
    {
        var i = 0;
        for (; i + Vector<double>.Count <= means.Length; i += Vector<double>.Count)
        {
            var sums = Vector<double>.Zero;
            for (var k = 0; k < width; k++) sums += new Vector<double>(values[(i + k)..]);
            (sums / width).CopyTo(means[i..]);
        }
        for (; i < means.Length; i++)
        {
            var sum = 0.0;
            foreach (var value in values.Slice(i, width)) sum += value;
            means[i] = sum / width;
        }
    }
}
