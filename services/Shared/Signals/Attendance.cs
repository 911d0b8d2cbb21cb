using Lims.Contracts.Events;
using Lims.Contracts.Trail;

namespace Lims.Signals;

/// <summary>Where a subject stands at their latest visit. Admission and the console's guide both judge by this.</summary>
/// <param name="subject">The subject's own stream.</param>
public sealed class Attendance(IReadOnlyList<TrailEvent> subject)
{
    /// <summary>Gel dries, so older impedances say nothing of this session.</summary>
    private static readonly TimeSpan ImpedancesHold = TimeSpan.FromHours(4);

    /// <summary>After so long, what is entered is likelier to be of the next visit than of this one.</summary>
    public static TimeSpan VisitLasts { get; } = TimeSpan.FromHours(16);

    /// <summary>0 before the first.</summary>
    public int Visit { get; } = subject.Latest<VisitOpened>()?.Visit ?? 0;

    public bool IsClosed => subject.Latest<VisitClosed>()?.Visit == Visit;

    public bool HasWithdrawn => subject.Any(e => e.Is<ConsentWithdrawn>());

    public bool IsOpen => Visit > 0 && !IsClosed && !HasWithdrawn;

    public SessionAdmitted? Admitted => subject.All<SessionAdmitted>().LastOrDefault(admitted => admitted.Visit == Visit);

    /// <summary>When the visit was opened, or its latest session admitted.</summary>
    public DateTimeOffset? Since => subject.LastOrDefault(e => e.Is<VisitOpened>() || e.Is<SessionAdmitted>())?.At;

    /// <summary>A session that is run again has a draw of its own, and so needs an interview of its own.</summary>
    public List<InterviewRecorded> Interviews => [.. SinceAdmission.All<InterviewRecorded>().Where(interview => interview.Visit == Visit)];

    public List<FieldValue> Answers => FieldValue.InForce(subject.All<VisitFieldsRecorded>().Where(recorded => recorded.Visit == Visit));

    public List<ImpedancesMeasured> ImpedancesAfter => [.. Measured(SinceAdmission, Moment.After).Select(measured => measured.Data)];

    private IEnumerable<TrailEvent> SinceAdmission => subject.Reverse().TakeWhile(e => !e.Is<SessionAdmitted>()).Reverse();

    /// <summary>Those that still hold at that time.</summary>
    public List<ImpedancesMeasured> ImpedancesBefore(DateTimeOffset now) =>
        [.. Measured(subject, Moment.Before).Where(measured => now - measured.Envelope.At < ImpedancesHold).Select(measured => measured.Data)];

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

    private IEnumerable<(TrailEvent Envelope, ImpedancesMeasured Data)> Measured(IEnumerable<TrailEvent> events, Moment when) =>
        events.WithEnvelopes<ImpedancesMeasured>().Where(measured => measured.Data.Visit == Visit && measured.Data.When == when);
}
