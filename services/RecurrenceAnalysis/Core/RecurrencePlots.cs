using System.Runtime.CompilerServices;
using Lims.Contracts.Events;
using Lims.Contracts.Protocols;
using Lims.Signals;

namespace Lims.RecurrenceAnalysis.Core;

/// <summary>Whole-epoch recurrence plots for the report. They illustrate the embedding and decide nothing.</summary>
internal static class RecurrencePlots
{
    private const int MostVectors = 400;

    public static IEnumerable<RecurrencePlot> OfFirstTrial(EvokedProtocol protocol, PreparedBlock block, Tensor epochs)
    {
        var settings = protocol.Recurrence;
        var vectors = Math.Min(MostVectors, protocol.EpochSamples - settings.WindowSamples + settings.Vectors);
        var distances = new double[vectors * vectors];
        foreach (var (lead, name) in protocol.Leads.Index())
        {
            foreach (var (index, epoch) in protocol.Epochs.All.Index())
                yield return new(block.Label, block.Trials[0], name, epoch, vectors, Pairs(settings, epochs.Row(0, lead, 0, index), vectors, distances));
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private static List<int> Pairs(RecurrenceSettings settings, ReadOnlySpan<double> signal, int vectors, double[] distances)
    {
        var largest = 0.0;
        for (var i = 0; i < vectors; i++)
        {
            for (var j = i + 1; j < vectors; j++)
            {
                var sum = 0.0;
                for (var at = 0; at < settings.Dimension * settings.DelaySamples; at += settings.DelaySamples)
                    sum += (signal[i + at] - signal[j + at]) * (signal[i + at] - signal[j + at]);
                distances[(i * vectors) + j] = sum;
                if (sum > largest) largest = sum;
            }
        }
        var pairs = new List<int>();
        for (var i = 0; i < vectors; i++)
        {
            for (var pair = (i * vectors) + i + 1; pair < (i + 1) * vectors; pair++)
            {
                if (distances[pair] <= settings.Radius * settings.Radius * largest) pairs.Add(pair);
            }
        }
        return pairs;
    }
}
