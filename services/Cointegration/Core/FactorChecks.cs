using Lims.Contracts.Events;
using Lims.Contracts.Protocols;
using Lims.Signals;

namespace Lims.Cointegration.Core;

/// <summary>The factors of a recording's other averages. Their pairs are not recorded one by one; a replay recomputes them.</summary>
internal static class FactorChecks
{
    public static FactorsChecked Of(ErpProtocol protocol, OtherAverages others, IBlobs blobs)
    {
        var averages = blobs.ReadArray(others.Averages);
        var found = AllCores.Map(averages.Shape[0], index =>
        {
            var one = new Tensor(averages.Shape[1], averages.Shape[2]);
            averages.Values.AsSpan(index * one.Values.Length, one.Values.Length).CopyTo(one.Values);
            return Factors.Decide(protocol.Leads, one, protocol.Cointegration).OfType<FactorsComputed>().Single();
        });
        var (odd, even, shifted, leads) = (found[^3], found[^2], found[^1], protocol.Leads.Count);

        var steps = others.Steps.Zip(found, (trials, step) => new FactorStep(trials, [.. step.Factors.Select(f => (int)Math.Round(f * (leads - 1)))]));
        var differing = odd.Matrix.Zip(even.Matrix).Sum(rows => rows.First.Zip(rows.Second).Count(cells => cells.First != cells.Second));
        var agreeing = 1 - (differing / (leads * (leads - 1.0)));
        double? withShiftedCues = others.ShiftedTrials > 0 ? shifted.AggregateFactor : null;
        return new([.. steps], odd.AggregateFactor, even.AggregateFactor, agreeing, withShiftedCues, others.ShiftedTrials);
    }
}
