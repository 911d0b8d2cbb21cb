using Lims.Contracts;
using Lims.Contracts.Events;
using Lims.Contracts.Trail;

namespace Lims.Reporting.Core.Studies;

/// <summary>A study's results with what went into them, as <c>lims study analyze --json</c> prints them.</summary>
internal sealed record StudyResult(
    string Id, string Study, string Protocol, bool Simulated, string Summary, IReadOnlyList<Warning> Warnings, IReadOnlyList<string> Notes,
    IReadOnlyList<StudyEntry> Entries, IReadOnlyList<LeftOut> LeftOut, EvokedStudy? Evoked, FactorStudy? Factors)
{
    /// <summary>As they stand when the results are asked for. They are no part of the sealed results.</summary>
    public IReadOnlyList<AdverseEventSummary> AdverseEvents { get; init; } = [];

    public static StudyResult From(TrailEvent requested, TrailEvent analysed)
    {
        var (request, found) = (requested.As<StudyAnalysisRequested>(), analysed.As<StudyAnalyzed>());
        return new(
            Streams.IdOf(requested.Stream), requested.About.Study!, request.Protocol.Name, request.Entries.Any(entry => entry.Simulated), found.Summary,
            request.Warnings, found.Notes, request.Entries, request.LeftOut, found.Evoked, found.Factors);
    }

    /// <summary>Each finished analysis of the study among the events, oldest first.</summary>
    public static List<(TrailEvent Requested, StudyResult Result)> AllIn(IReadOnlyCollection<TrailEvent> events) =>
    [
        .. from analysed in events
           where analysed.Is<StudyAnalyzed>()
           join requested in events on analysed.Cause?.Id equals requested.Id
           orderby requested.At
           select (requested, From(requested, analysed)),
    ];

    public static RefusedException NoneYet(string study) => new($"Study {study} has no such results on record; `lims study analyze` makes them.");
}
