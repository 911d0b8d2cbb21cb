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
    /// <summary>Under a protocol with <c>cointegration.checks</c>.</summary>
    public OtherAverages? Others { get; init; }

    /// <summary>The standard error of each average, in an array of the same shape; null in the analyses of release 1.0.</summary>
    public BlobRef? Errors { get; init; }

    public string Sentence() => $"Averaged {Words.Count(Trials.Count, "clean trial")}.";
}

/// <summary>An array [average, lead, sample]: of the first so many trials for each step, of the odd trials, of the even, and with shifted cues.</summary>
/// <param name="ShiftedTrials">0 where no shifted epoch was clean.</param>
public sealed record OtherAverages(IReadOnlyList<int> Steps, int ShiftedTrials, BlobRef Averages);

/// <summary>For each lead, how many others are cointegrated with it in the average of the first so many trials.</summary>
public sealed record FactorStep(int Trials, IReadOnlyList<int> Partners)
{
    internal IReadOnlyList<double> Factors => [.. Partners.Select(count => count / (Partners.Count - 1.0))];
}

/// <summary>The factor from fewer trials, from each half of them, and from the same EEG with shifted cues.</summary>
/// <param name="PairsAgreeing">The share of the pairs on which the two halves agree.</param>
[Event("factors-checked")]
public sealed record FactorsChecked(IReadOnlyList<FactorStep> Steps, double Odd, double Even, double PairsAgreeing, double? Shifted, int ShiftedTrials) : IEvent
{
    public string Sentence() =>
        $"The odd trials give a factor of {Odd:0.000} and the even ones {Even:0.000}, and they agree on {Words.Percent(PairsAgreeing)} of the pairs. "
        + (Shifted is null ? "No epoch with a shifted cue was clean." : $"With {ShiftedTrials} cues shifted at random, the same EEG gives {Shifted:0.000}.");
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
