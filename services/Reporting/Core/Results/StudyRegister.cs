using Lims.Contracts.Events;
using Lims.Contracts.Trail;
using Lims.Reporting.Core.Studies;

namespace Lims.Reporting.Core.Results;

internal sealed record FrozenVersion(string Name, int Version, string Hash);

internal sealed record SubjectSummary(string Subject, int? AgeYears, Sex? Sex, string Consent, int Visits);

internal sealed record RecordingSummary(string Recording, string Subject, int? Visit, string? Condition, bool Simulated, IReadOnlyList<string> Analyses);

/// <summary>Who and what a study holds, from Acquisition's events.</summary>
internal sealed record StudyRegister(
    string Name, string? Title, IReadOnlyList<FrozenVersion> Protocols, IReadOnlyList<SubjectSummary> Subjects, IReadOnlyList<RecordingSummary> Recordings)
{
    public StudyLimited? Limits { get; init; }

    public IReadOnlyList<AdverseEventSummary> AdverseEvents { get; init; } = [];

    public static StudyRegister? From(IEnumerable<TrailEvent> events)
    {
        var streams = events.OrderBy(e => e.Position).GroupBy(e => e.Stream).OrderBy(stream => stream.First().Time, StringComparer.Ordinal).ToList();
        if (streams.FirstOrDefault(stream => stream.First().Is<StudyRegistered>()) is not { } study) return null;
        var subjects = streams.Select(SubjectOf).OfType<SubjectSummary>();
        var recordings =
            from stream in streams
            let recording = stream.Latest<RecordingSealed>()
            where recording is not null
            let about = stream.First().About
            select new RecordingSummary(
                about.Recording!, about.Subject!, recording.Visit, recording.Condition, recording.Signals.Simulated,
                [.. stream.Where(e => e.Is<AnalysisRequested>()).Select(e => e.About.Analysis!)]);
        var (name, title) = study.Latest<StudyRegistered>()!;
        return new(name, title, [.. study.All<ProtocolFrozen>().Select(p => new FrozenVersion(p.Protocol.Name, p.Version, p.Protocol.Hash))], [.. subjects],
            [.. recordings])
        {
            Limits = study.Latest<StudyLimited>(),
            AdverseEvents = AdverseEventSummary.AllIn(streams.SelectMany(stream => stream)),
        };
    }

    /// <summary>Null where the stream is not a subject's.</summary>
    public static SubjectSummary? SubjectOf(IEnumerable<TrailEvent> stream)
    {
        if (stream.Latest<SubjectRegistered>() is not { } subject) return null;
        var consent = stream.Any(e => e.Is<ConsentWithdrawn>()) ? "withdrawn" : stream.Any(e => e.Is<ConsentGiven>()) ? "given" : "none";
        return new(subject.Subject, subject.AgeYears, subject.Sex, consent, stream.Count(e => e.Is<VisitOpened>()));
    }
}
