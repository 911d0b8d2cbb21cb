using Lims.Contracts.Protocols;
using Lims.Contracts.Trail;

namespace Lims.Contracts.Events;

/// <summary>Where trials start, if not at the protocol's own markers: at other labels, or on a fixed grid.</summary>
public sealed record TrialLayout(string? Onset = null, string? Sham = null, double? EverySeconds = null, double? FirstSeconds = null)
{
    internal string InWords => this switch
    {
        { EverySeconds: { } every } => $"a trial every {every} s from {FirstSeconds ?? 0} s",
        { Onset: null, Sham: null } => "the protocol's own",
        _ => string.Join(" and ", new[] { Named("stimulus", Onset), Named("sham", Sham) }.OfType<string>()),
    };

    /// <summary>Labels match in any letter case, and the protocol's own need not be named.</summary>
    internal TrialLayout Plain(Protocol protocol)
    {
        var (onset, sham) = protocol switch
        {
            EvokedProtocol evoked => (evoked.Markers.Field, evoked.Markers.Sham),
            ErpProtocol erp => (erp.Average.Marker, null),
            _ => default,
        };
        static string? Unless(string? label, string? own) =>
            string.Equals(label?.Trim(), own, StringComparison.OrdinalIgnoreCase) ? null : label?.Trim().ToLowerInvariant();
        return this with { Onset = Unless(Onset, onset), Sham = Unless(Sham, sham) };
    }

    /// <summary>A grid replaces markers, and markers a grid; a marker that the change leaves out stays.</summary>
    internal TrialLayout ChangedBy(TrialLayout change) => change switch
    {
        { EverySeconds: not null } => change,
        { Onset: null, Sham: null } => this,
        _ => new(change.Onset ?? Onset, change.Sham ?? Sham),
    };

    private static string? Named(string role, string? label) => label is null ? null : $"{Words.Quote(label)} as the {role}";
}

/// <summary>All that an analysis is a function of, beside the samples.</summary>
public sealed record AnalysisPlan(string RecordingHash, FrozenProtocol Protocol, TrialLayout Layout)
{
    public IReadOnlyList<TrialRuling> Rulings { get; init; } = [];

    /// <summary>The channels that are marked as bad; null where none is.</summary>
    public IReadOnlyList<string>? BadChannels { get; init; }

    /// <summary>True where the trials are only prepared for a blind review, and null otherwise.</summary>
    public bool? ForReview { get; init; }
}

/// <summary>A person's ruling on the trial at a time: to keep it whatever the rejection rule says, or to leave it out.</summary>
public sealed record TrialRuling(double Time, bool Keep)
{
    public bool Concerns(double time) => Math.Abs(time - Time) < 0.001;
}

[Event("analysis-requested")]
public sealed record AnalysisRequested(AnalysisPlan Plan, SignalSet Signals, int Number) : IEvent
{
    /// <summary>Why a person asked for a further analysis.</summary>
    public string? Reason { get; init; }

    /// <summary>The version of the study's plan that was in force, if any.</summary>
    public int? PlanVersion { get; init; }

    public string Sentence() =>
        $"Asked for {(Plan.ForReview is true ? "a blind review" : $"analysis {Number}")} of the recording, "
        + $"under protocol {Plan.Protocol.Name} (hash {Words.Abridged(Plan.Protocol.Hash)})"
        + (Reason is null ? "." : $": {Reason}");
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

/// <summary>The work stops, and the analysis keeps its place: it still counts as one that could give a result.</summary>
[Event("analysis-cancelled")]
public sealed record AnalysisCancelled(string Reason) : IEvent
{
    public string Sentence() => $"Cancelled the analysis: {Reason}";

    /// <summary>The cancellation that no resumption has followed, if any.</summary>
    /// <param name="own">Events of one analysis.</param>
    internal static TrailEvent? InForce(IEnumerable<TrailEvent> own) =>
        own.Where(e => e.Is<AnalysisCancelled>() || e.Is<AnalysisResumed>()).MaxBy(e => e.Position) is { } last && last.Is<AnalysisCancelled>() ? last : null;
}

[Event("analysis-resumed")]
public sealed record AnalysisResumed : IEvent
{
    public string Sentence() => "Resumed the analysis.";
}
