using Lims.Contracts.Events;
using Lims.Contracts.Trail;
using Lims.Reporting.Core.Results;
using Lims.Reporting.Core.Studies;

namespace Lims.Reporting.Core.Rows;

/// <param name="Id">The subject's stream.</param>
/// <param name="Subject">The pseudonym, folded.</param>
internal sealed record SubjectRow(
    string Id, string Study, string Since, string Subject, string StudyName, SubjectSummary Summary, IReadOnlyList<SubjectRow.Harm> Harms) : IRow
{
    public bool WasHarmed => Harms.Count > 0;

    public string? WithdrewAt { get; init; }

    /// <summary>Null where the stream holds no subject's registration.</summary>
    public static SubjectRow? Of(IReadOnlyList<TrailEvent> stream)
    {
        if (stream.Latest<SubjectRegistered>() is not { } subject) return null;
        var (first, study) = (stream[0], stream[0].About.Study!);
        var consent = stream.Any(e => e.Is<ConsentWithdrawn>()) ? "withdrawn" : stream.Any(e => e.Is<ConsentGiven>()) ? "given" : "none";
        var summary = new SubjectSummary(subject.Subject, subject.AgeYears, subject.Sex, consent, stream.Count(e => e.Is<VisitOpened>()));
        var harms = AdverseEvent.AllIn(stream).Select(adverse => new Harm(adverse.First.Time, AdverseEventSummary.Of(adverse)));
        return new(first.Stream, Streams.Fold(study), first.Time, Streams.Fold(subject.Subject), study, summary, [.. harms])
        {
            WithdrewAt = stream.FirstOrDefault(e => e.Is<ConsentWithdrawn>())?.Time,
        };
    }

    /// <summary>Oldest first.</summary>
    public static List<AdverseEventSummary> AdverseEventsOf(IEnumerable<SubjectRow> subjects) =>
        [.. subjects.SelectMany(subject => subject.Harms).OrderBy(harm => harm.Time, StringComparer.Ordinal).Select(harm => harm.Event)];

    internal sealed record Harm(string Time, AdverseEventSummary Event);
}
