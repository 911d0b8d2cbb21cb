using Lims.Contracts;
using Lims.Contracts.Events;
using Lims.Contracts.Protocols;
using Lims.Contracts.Trail;
using Lims.Signals;

namespace Lims.Reporting.Core.Visits;

public enum VisitStep { Eligibility, Consent, Questions, Electrodes, Start, Live, Impedances, Interview, Close }

/// <summary>Which steps of a subject's latest visit are done, and what stands in the way of the others. Nothing here depends on the draw.</summary>
public sealed class VisitGuide
{
    private readonly IReadOnlyList<TrailEvent> study, subject, session;
    private readonly DateTimeOffset now;

    /// <param name="session">The stream of the visit's latest session; empty without one.</param>
    /// <param name="protocol">The name of one of the study's protocols, where it has several and no plan.</param>
    public VisitGuide(IReadOnlyList<TrailEvent> study, IReadOnlyList<TrailEvent> subject, IReadOnlyList<TrailEvent> session, string protocol, DateTimeOffset now)
    {
        (this.study, this.subject, this.session, this.now) = (study, subject, session, now);
        (Attendance, Fields) = (new(subject), VisitFieldDefined.InForce(study));
        var defaults = ProtocolDefaults.In(study).Values;
        Protocols = study.Latest<StudyPlanned>() is { } planned
            ? [planned.Plan.Protocol]
            : [.. study.All<ProtocolFrozen>().Select(frozen => frozen.Protocol).Where(one => defaults.Contains(one.Hash) && one.Settings().Session is not null)];
        Protocol = session.Latest<SessionStarted>()?.Protocol ?? Protocols.Find(one => one.Name == protocol) ?? (Protocols is [var only] ? only : null);
    }

    public Attendance Attendance { get; }

    public List<VisitFieldDefined> Fields { get; }

    /// <summary>Those that a session could run under.</summary>
    public List<FrozenProtocol> Protocols { get; }

    /// <summary>Null until one of several is chosen.</summary>
    public FrozenProtocol? Protocol { get; }

    public bool HasStarted => session.Count > 0;

    public SessionEnded? Ended => session.Latest<SessionEnded>();

    /// <summary>A session that was cut short can be run again in the same visit.</summary>
    public bool MayStart => !HasStarted || Ended is { Outcome: not SessionOutcome.Completed };

    public IEnumerable<VisitStep> Steps => Enum.GetValues<VisitStep>().Where(step => step != VisitStep.Questions || Fields.Count > 0);

    public VisitStep Next => HasStarted && Ended is null ? VisitStep.Live : Steps.FirstOrDefault(step => !IsDone(step), VisitStep.Close);

    public string? ImpedanceProblem => Protocol is null ? null : Impedances.Problem(Protocol.Settings(), Attendance.ImpedancesBefore(now));

    public bool IsDone(VisitStep step) => step switch
    {
        VisitStep.Eligibility => HasStarted || !InTheWayOf(step).Any(),
        VisitStep.Consent => subject.Any(e => e.Is<ConsentGiven>()),
        VisitStep.Questions => Attendance.Unanswered(Fields).Count == 0 && (Attendance.Answers.Count > 0 || Attendance.ImpedancesBefore(now).Count > 0 || HasStarted),
        VisitStep.Electrodes => HasStarted || (Protocol is not null && ImpedanceProblem is null),
        VisitStep.Start => HasStarted,
        VisitStep.Live => Ended is not null,
        VisitStep.Impedances => Attendance.ImpedancesAfter.Count > 0,
        VisitStep.Interview => Attendance.Interviews.Count > 0,
        _ => Attendance.IsClosed,
    };

    /// <summary>As far as the trail can tell. The rig knows more about the start.</summary>
    public IEnumerable<string> InTheWayOf(VisitStep step) => step switch
    {
        VisitStep.Eligibility => Ineligible(),
        VisitStep.Electrodes when Protocol is null => [Protocols.Count == 0 ? "The study has no protocol that a rig can run." : "Choose the visit's protocol."],
        VisitStep.Electrodes when MayStart && Attendance.ImpedancesBefore(now).Count > 0 && ImpedanceProblem is { } problem => [$"{problem}."],
        VisitStep.Start when MayStart => [.. Ineligible(), .. Unprepared()],
        VisitStep.Live when !HasStarted => ["The session has not been started."],
        VisitStep.Impedances or VisitStep.Interview when Ended is null => ["This comes after the session."],
        VisitStep.Close when HasStarted && Ended is null => ["The session has not ended."],
        _ => [],
    };

    private IEnumerable<string> Ineligible()
    {
        if (study.Latest<StudyLimited>() is { } limits && Attendance.AgeProblem(limits) is { } age) yield return age;
        foreach (var adverse in AdverseEvent.AllIn(subject).Where(adverse => adverse.AwaitsReview))
            yield return $"The subject is held until an admin reviews adverse event {adverse.Latest.Number}.";
    }

    private IEnumerable<string> Unprepared()
    {
        if (!IsDone(VisitStep.Consent)) yield return "No consent is on record.";
        if (Attendance.Unanswered(Fields) is [_, ..] names) yield return $"The questions lack an answer to {Words.List(names)}.";
        foreach (var obstacle in Protocol is null ? InTheWayOf(VisitStep.Electrodes) : []) yield return obstacle;
    }
}
