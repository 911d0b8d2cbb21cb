using Lims.Contracts;
using Lims.Contracts.Events;
using Lims.Contracts.Trail;
using Lims.Reporting.Core.Audit;
using Lims.Reporting.Core.Rows;
using Lims.Reporting.Core.Studies;

namespace Lims.Reporting.Core.Results;

internal sealed record FrozenVersion(string Name, int Version, string Hash, bool IsDefault);

internal sealed record SubjectSummary(string Subject, int? AgeYears, Sex? Sex, string Consent, int Visits);

internal sealed record RecordingSummary(string Recording, string Subject, int? Visit, string? Condition, bool Simulated, IReadOnlyList<string> Analyses);

/// <summary>Who and what a study holds, from Acquisition's events.</summary>
internal sealed record StudyRegister(
    string Name, string? Title, IReadOnlyList<FrozenVersion> Protocols, IReadOnlyList<SubjectSummary> Subjects, IReadOnlyList<RecordingSummary> Recordings)
{
    public StudyLimited? Limits { get; init; }

    public IReadOnlyList<AdverseEventSummary> AdverseEvents { get; init; } = [];

    /// <summary>Null where the study's registration is not among the events.</summary>
    public static StudyRegister? From(Evidence evidence)
    {
        var streams = evidence.Spool.Names.Where(stream => Streams.OwnerOf(stream) == Services.Acquisition);
        var (studies, subjects, recordings) = (new List<StudyRow>(), new List<SubjectRow>(), new List<RecordingRow>());
        foreach (var events in streams.Select(stream => evidence.Spool.Read(stream).OrderBy(e => e.Position).ToList()))
        {
            if (StudyRow.Of(events) is { } study) studies.Add(study);
            if (SubjectRow.Of(events) is { } subject) subjects.Add(subject);
            if (RecordingRow.Of(events) is { } recording) recordings.Add(recording);
        }

        return studies is [var only, ..] ? From(only, subjects, recordings) : null;
    }

    public static StudyRegister From(StudyRow study, IReadOnlyCollection<SubjectRow> subjects, IEnumerable<RecordingRow> recordings)
    {
        var people = subjects.OrderBy(subject => subject.Since, StringComparer.Ordinal).Select(subject => subject.Summary);
        var recorded = recordings.OrderBy(recording => recording.Since, StringComparer.Ordinal).Select(recording => recording.Summary);
        return new(study.Name, study.Title, study.Protocols, [.. people], [.. recorded])
        {
            Limits = study.Limits,
            AdverseEvents = SubjectRow.AdverseEventsOf(subjects),
        };
    }
}
