using System.ComponentModel.DataAnnotations;
using Lims.Contracts.Yaml;

namespace Lims.Contracts.Protocols;

/// <summary>How epochs around a marker are filtered, judged and averaged. The EOG leads are used where the recording has them.</summary>
public sealed record AverageSettings(
    string Marker,
    [Range(-60.0, 0)] double FromSeconds,
    [Range(0.01, 60)] double ToSeconds,
    [Range(20.0, 5000)] double RateHz,
    [Range(0.0, 20)] double KaiserBeta,
    double[] BandPassHz,
    [Range(1, 10)] int FilterOrder,
    [Range(0, 1e9)] double LargestMicrovolts,
    IReadOnlyList<string> EogLeads,
    [Range(0, 1e9)] double LargestEogMicrovolts,
    [Range(1, 100_000)] int TrialsWanted,
    [Range(1, 100_000)] int TrialsNeeded);

public sealed record CointegrationSettings([Range(0.001, 10)] double CriticalValue, [Range(0.0, 100)] double LagFactor, [Range(1, 10)] int HighestOrder)
{
    public FactorCheckSettings? Checks { get; init; }

    /// <summary>With a lag near the series' length, the KPSS statistic is about the same for any series.</summary>
    internal void CheckLag(int samples)
    {
        var lag = (int)(LagFactor * Math.Sqrt(Math.Sqrt(samples / 100.0)));
        if (lag > 2 && 2 * lag >= samples)
            throw new RefusedException($"A lag of {lag} is too long for series of {samples} samples; lower cointegration.lagFactor, or give longer series.");
    }
}

/// <param name="ShiftSeconds">How far a cue may be shifted, either way.</param>
/// <param name="EquivalenceMargin">The largest change of the aggregate factor that counts as none.</param>
public sealed record FactorCheckSettings([Range(0.1, 3600)] double ShiftSeconds, [Range(0.001, 1)] double EquivalenceMargin);

/// <summary>A protocol that averages an event-related potential and measures how its leads are cointegrated.</summary>
public sealed record ErpProtocol(
    string Name,
    string Title,
    AnalysisKind Analysis,
    IReadOnlyList<string> Leads,
    AverageSettings Average,
    CointegrationSettings Cointegration,
    SessionSettings? Session = null) : Protocol(Name, Title, Analysis, Leads, Session)
{
    internal override IEnumerable<Problem> Problems()
    {
        foreach (var problem in base.Problems()) yield return problem;
        if (Leads.Count < 2) yield return new("leads", "cointegration needs at least two leads");
        if (Cointegration.Checks is not null && Average.TrialsNeeded < 2)
            yield return new("average.trialsNeeded", "cointegration.checks splits the trials in two, so trialsNeeded must be 2 or more");
        if (BandProblem("average.bandPassHz", Average.BandPassHz, Average.RateHz) is { } band) yield return band;
    }
}
