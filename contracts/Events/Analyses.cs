using Lims.Contracts.Protocols;
using Lims.Contracts.Trail;

namespace Lims.Contracts.Events;

/// <summary>Where trials start, if not at the protocol's own markers: at other labels, or on a fixed grid.</summary>
public sealed record TrialLayout(string? Onset = null, string? Sham = null, double? EverySeconds = null, double? FirstSeconds = null);

/// <summary>All that an analysis is a function of, beside the samples.</summary>
public sealed record AnalysisPlan(string RecordingHash, FrozenProtocol Protocol, TrialLayout Layout);

[Event("analysis-requested")]
public sealed record AnalysisRequested(AnalysisPlan Plan, SignalSet Signals, int Number) : IEvent
{
    public string Sentence() =>
        $"Asked for analysis {Number} of the recording, under protocol {Plan.Protocol.Name} (hash {Words.Abridged(Plan.Protocol.Hash)}).";
}

[Event("warning-raised")]
public sealed record WarningRaised(Warning Warning) : IEvent
{
    public string Sentence() => $"Warning: {Warning.Message}";
}

[Event("analysis-failed")]
public sealed record AnalysisFailed(string Reason) : IEvent
{
    public string Sentence() => $"The analysis failed: {Reason}";
}

/// <summary>Closes an analysis once the ledger holds all its events. The heads fix the end of each stream.</summary>
[Event("analysis-sealed")]
public sealed record AnalysisSealed(IReadOnlyList<EventLink> Heads) : IEvent
{
    public string Sentence() => $"Sealed the analysis over the heads of {Words.Count(Heads.Count, "stream")}.";
}

public static class Stage
{
    /// <summary>Runs a service's part of an analysis. A refusal keeps the decisions made so far and ends them with its reason.</summary>
    public static List<IEvent> Run(Func<IEnumerable<IEvent>> decide)
    {
        var events = new List<IEvent>();
        try
        {
            foreach (var decision in decide()) events.Add(decision);
        }
        catch (RefusedException refusal)
        {
            events.Add(new AnalysisFailed(refusal.Message));
        }
        return events;
    }
}
