using Lims.Contracts;
using Lims.Contracts.Events;
using Lims.Contracts.Protocols;
using Lims.Contracts.Trail;
using Lims.Signals;

namespace Lims.Cointegration.Core;

/// <summary>Cointegration's part of an analysis: the order of each lead, the matrix of pairs, and the factors.</summary>
internal static class Factors
{
    /// <summary>With fewer, the test's asymptotic critical value means nothing.</summary>
    public const int FewestSamples = 20;

    public static IEnumerable<IEvent> Run(ErpAveraged averaged, IBlobs blobs)
    {
        var protocol = (ErpProtocol)averaged.Plan.Protocol.Settings();
        foreach (var decision in Decide(protocol.Leads, blobs.ReadArray(averaged.Averages), protocol.Cointegration))
        {
            if (decision is FactorsComputed && averaged.Others is { } others) yield return FactorChecks.Of(protocol, others, blobs);
            yield return decision;
        }
    }

    /// <param name="averages">[lead, sample].</param>
    public static IEnumerable<IEvent> Decide(IReadOnlyList<string> leads, Tensor averages, CointegrationSettings settings)
    {
        if (leads.Count < 2) throw new RefusedException($"Cointegration needs at least two leads, and there {(leads.Count == 1 ? "is one" : "are none")}.");
        if (averages.Shape[1] < FewestSamples)
            throw new RefusedException(
                $"The series are too short for the KPSS test: {Words.Count(averages.Shape[1], "sample")}, where {FewestSamples} are needed.");

        double[][] series = [.. averages.Values.Chunk(averages.Shape[1])];
        var sizes = Array.ConvertAll(series, values => Sums.Rms(values));
        var own = series.Select((values, lead) => Kpss.Of(values, settings, sizes[lead])).ToList();
        foreach (var (lead, found) in leads.Zip(own))
        {
            yield return new OrderFound(lead, found.Statistics, settings.CriticalValue, found.Order, found.Note);
            if (found.Order is null)
                yield return new WarningRaised(
                    new(WarningKind.NoOrder, $"{lead} has no order of integration, since {found.Note}; it is cointegrated with no lead."));
        }

        var matrix = leads.Select(_ => new int[leads.Count]).ToArray();
        for (var i = 0; i < leads.Count; i++)
        {
            for (var j = 0; j < leads.Count; j++)
            {
                if (i == j || own[i].Order is not (> 0 and var order) || own[j].Order != order) continue;
                var left = Kpss.Of(Kpss.Residual(series[i], series[j]), settings, sizes[i]);
                matrix[i][j] = left.Order < order ? 1 : 0;
                yield return new PairTested(leads[i], leads[j], order, left.Statistics, left.Order, matrix[i][j] == 1);
                if (left.Statistics.Count == 0 && i < j)
                    yield return new WarningRaised(
                        new(WarningKind.SameLead,
                            $"{leads[i]} and {leads[j]} are copies of one signal, so the pair is not counted; the electrodes may be bridged."));
            }
        }
        double[] factors = [.. leads.Select((_, j) => matrix.Sum(row => row[j]) / (leads.Count - 1.0))];
        yield return new FactorsComputed(leads, matrix, factors, factors.Average());
    }
}
