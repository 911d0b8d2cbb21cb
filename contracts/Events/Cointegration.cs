using Lims.Contracts.Trail;

namespace Lims.Contracts.Events;

[Event("epoch-rejected")]
public sealed record EpochRejected(string Block, int Trial, double Time, string Lead, double PeakMicrovolts, double LimitMicrovolts) : IRejection
{
    public string Why => $"{Lead} reaches {PeakMicrovolts:0.#} µV, beyond the limit of {LimitMicrovolts} µV";

    public string Sentence() => $"Rejected {Block} trial {Trial} at {Time:0.###} s: {Why}.";
}

/// <summary>The averages are an array [lead, sample] of µV.</summary>
[Event("erp-averaged")]
public sealed record ErpAveraged(AnalysisPlan Plan, IReadOnlyList<int> Trials, BlobRef Averages) : IEvent
{
    public string Sentence() => $"Averaged {Words.Count(Trials.Count, "clean trial")}.";
}

[Event("order-found")]
public sealed record OrderFound(string Lead, IReadOnlyList<double> Kpss, double CriticalValue, int? Order, string? Note) : IEvent
{
    public string Sentence() => Order is null
        ? $"{Lead} has no order of integration: {Note}."
        : $"{Lead} has order {Order}: KPSS gives {Words.List(Kpss.Select(value => $"{value:0.###}"), "and then")} against {CriticalValue}.";
}

[Event("pair-tested")]
public sealed record PairTested(string Lead, string On, int Order, IReadOnlyList<double> Kpss, int? ResidualOrder, bool Cointegrated) : IEvent
{
    public string Sentence() =>
        $"{Lead} on {On}, both of order {Order}, leaves a residual of {(ResidualOrder is null ? "no order" : $"order {ResidualOrder}")}: "
        + $"{(Cointegrated ? "" : "not ")}cointegrated.";
}

[Event("factors-computed")]
public sealed record FactorsComputed(IReadOnlyList<string> Leads, int[][] Matrix, IReadOnlyList<double> Factors, double AggregateFactor) : IEvent
{
    public string Sentence() =>
        $"The aggregate cointegration factor is {AggregateFactor:0.000}: {Matrix.Sum(row => row.Sum())} of "
        + $"{Leads.Count * (Leads.Count - 1)} ordered pairs of leads are cointegrated.";
}
