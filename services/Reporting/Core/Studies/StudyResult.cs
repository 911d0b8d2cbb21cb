using Lims.Contracts;
using Lims.Contracts.Events;

namespace Lims.Reporting.Core.Studies;

/// <summary>A study's results with what went into them, as <c>lims study analyze --json</c> prints them.</summary>
internal sealed record StudyResult(
    string Id, string Study, string Protocol, bool Simulated, string Summary, IReadOnlyList<Warning> Warnings, IReadOnlyList<string> Notes,
    IReadOnlyList<StudyEntry> Entries, IReadOnlyList<LeftOut> LeftOut, EvokedStudy? Evoked, FactorStudy? Factors)
{
    /// <summary>These, to the disclosures, are absent from the results of release 1.0.</summary>
    public bool? Exploratory { get; init; }

    public RegisteredPlan? Plan { get; init; }

    public PeopleResult? Primary { get; init; }

    public PeopleResult? Second { get; init; }

    public IReadOnlyList<FlowStep>? Flow { get; init; }

    public IReadOnlyList<Disclosure>? Disclosures { get; init; }

    public BlindCheck? Blind { get; init; }

    public DcStudy? Dc { get; init; }

    /// <summary>As they stand when the results are asked for. They are no part of the sealed results.</summary>
    public IReadOnlyList<AdverseEventSummary> AdverseEvents { get; init; } = [];

    /// <summary>The same holds for this: unsigned, reviewed, approved or retracted.</summary>
    public string? Standing { get; init; }

    public static StudyResult From(string id, string study, StudyAnalysisRequested request, StudyAnalyzed found) => new(
        id, study, request.Protocol.Name, request.Entries.Any(entry => entry.Simulated), found.Summary,
        request.Warnings, found.Notes, request.Entries, request.LeftOut, found.Evoked, found.Factors)
    {
        Exploratory = request.Conduct is { } conduct ? conduct.Plan is null : null,
        Plan = request.Conduct?.Plan,
        Primary = found.Primary,
        Second = found.Second,
        Dc = found.Dc,
        Flow = request.Conduct?.Flow,
        Disclosures = request.Conduct?.Disclosures,
        Blind = request.Conduct?.Blind,
    };

    public static RefusedException NoneYet(string study) => new($"Study {study} has no such results on record; `lims study analyze` makes them.");
}
