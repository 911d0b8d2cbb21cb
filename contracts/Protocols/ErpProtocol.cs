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

public sealed record CointegrationSettings([Range(0.001, 10)] double CriticalValue, [Range(0.0, 100)] double LagFactor, [Range(1, 10)] int HighestOrder);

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
        if (BandProblem("average.bandPassHz", Average.BandPassHz, Average.RateHz) is { } band) yield return band;
    }
}
