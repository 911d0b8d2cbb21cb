using Lims.Contracts.Events;
using Lims.Contracts.Trail;

namespace Lims.Reporting.Core.Erp;

/// <summary>What cointegration found. Cell [i, j] of the matrix is lead i regressed on lead j.</summary>
internal sealed record CointegrationResult(
    IReadOnlyList<string> Leads, IReadOnlyList<IReadOnlyList<double>> Kpss, IReadOnlyList<int?> Orders, int[][] Matrix, IReadOnlyList<double> Factors,
    double AggregateFactor)
{
    public int? Trials { get; init; }

    public FactorsChecked? Checks { get; init; }

    public IReadOnlyList<Warning>? Warnings { get; init; }

    public static CointegrationResult? From(IReadOnlyList<IEvent?> decisions)
    {
        if (decisions.OfType<FactorsComputed>().SingleOrDefault() is not { } found) return null;
        var orders = decisions.OfType<OrderFound>().ToList();
        return new(found.Leads, [.. orders.Select(o => o.Kpss)], [.. orders.Select(o => o.Order)], found.Matrix, found.Factors, found.AggregateFactor)
        {
            Trials = decisions.OfType<ErpAveraged>().SingleOrDefault()?.Trials.Count,
            Checks = decisions.OfType<FactorsChecked>().SingleOrDefault(),
        };
    }
}
