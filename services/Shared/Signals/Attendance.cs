using Lims.Contracts.Events;
using Lims.Contracts.Trail;

namespace Lims.Signals;

/// <summary>Where a subject stands at their latest visit. Admission and the console's guide both judge by this.</summary>
/// <param name="subject">The subject's own stream.</param>
public sealed class Attendance(IReadOnlyList<TrailEvent> subject)
{
    /// <summary>Gel dries, so older impedances say nothing of this session.</summary>
    private static readonly TimeSpan ImpedancesHold = TimeSpan.FromHours(4);

    /// <summary>0 before the first.</summary>
    public int Visit { get; } = subject.Latest<VisitOpened>()?.Visit ?? 0;

    public bool IsClosed => subject.Latest<VisitClosed>()?.Visit == Visit;

    public bool HasWithdrawn => subject.Any(e => e.Is<ConsentWithdrawn>());

    public bool IsOpen => Visit > 0 && !IsClosed && !HasWithdrawn;

    public SessionAdmitted? Admitted => subject.All<SessionAdmitted>().LastOrDefault(admitted => admitted.Visit == Visit);

    public List<InterviewRecorded> Interviews => [.. subject.All<InterviewRecorded>().Where(interview => interview.Visit == Visit)];

    public List<FieldValue> Answers => FieldValue.InForce(subject.All<VisitFieldsRecorded>().Where(recorded => recorded.Visit == Visit));

    public List<ImpedancesMeasured> ImpedancesAfter => [.. Measured(Moment.After).Select(measured => measured.Data)];

    /// <summary>Those that still hold at that time.</summary>
    public List<ImpedancesMeasured> ImpedancesBefore(DateTimeOffset now) =>
        [.. Measured(Moment.Before).Where(measured => now - measured.Envelope.At < ImpedancesHold).Select(measured => measured.Data)];

    /// <summary>Why the subject's age keeps them out, or null.</summary>
    public string? AgeProblem(StudyLimited limits)
    {
        var (id, age, _) = subject.Latest<SubjectRegistered>()!;
        if (age is null && (limits.MinAgeYears ?? limits.MaxAgeYears) is not null)
            return $"The study limits ages, and subject {id} has none on record; give it with `lims subject add --age`.";
        var isOutside = age < limits.MinAgeYears || age > limits.MaxAgeYears;
        return isOutside ? $"Subject {id} is {age} years old, outside the study's limits: {limits.Summary}." : null;
    }

    public List<string> Unanswered(IEnumerable<VisitFieldDefined> fields) =>
        [.. fields.Where(field => field.Required).Select(field => field.Name).Except(Answers.Select(answer => answer.Name))];

    /// <summary>What the visit should have on record before it is closed.</summary>
    public IEnumerable<string> Lacking(IEnumerable<VisitFieldDefined> fields)
    {
        foreach (var name in Unanswered(fields)) yield return $"the field {name}";
        if (Admitted is null) yield break;
        if (ImpedancesAfter.Count == 0) yield return "impedances after the session";
        if (Interviews.Count == 0) yield return "the closing interview";
    }

    private IEnumerable<(TrailEvent Envelope, ImpedancesMeasured Data)> Measured(Moment when) =>
        subject.WithEnvelopes<ImpedancesMeasured>().Where(measured => measured.Data.Visit == Visit && measured.Data.When == when);
}
