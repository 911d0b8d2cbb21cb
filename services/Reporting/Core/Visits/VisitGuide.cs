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
    /// <param name="chosen">The name of one of the study's protocols, and one of its levels; each counts only where there are several.</param>
    public VisitGuide(
        IReadOnlyList<TrailEvent> study, IReadOnlyList<TrailEvent> subject, IReadOnlyList<TrailEvent> session, (string Protocol, string Level) chosen,
        DateTimeOffset now)
    {
        (this.study, this.subject, this.session, this.now) = (study, subject, session, now);
        (Attendance, Fields) = (new(subject), VisitFieldDefined.InForce(study));
        ICollection<string> hashes = study.Latest<StudyPlanned>() is { } planned ? [planned.Plan.Protocol.Hash] : ProtocolDefaults.In(study).Values;
        var inForce = study.All<ProtocolFrozen>().Select(frozen => frozen.Protocol).Where(one => hashes.Contains(one.Hash));
        Protocols = [.. inForce.Where(one => one.Settings().Session is not null)];

        var started = session.Latest<SessionStarted>();
        Protocol = started?.Protocol ?? Protocols.Find(one => one.Name == chosen.Protocol) ?? (Protocols is [var only] ? only : null);
        Levels = LevelsOf(Protocol?.Settings().Session);
        bool WasGiven(string level) => started?.Doses.Any(dose => dose.Level.IsAbout(Contracts.Level.Parse(level))) == true;
        Level = Levels.Find(level => level == chosen.Level) ?? Levels.Find(WasGiven);
    }

    public Attendance Attendance { get; }

    public List<VisitFieldDefined> Fields { get; }

    /// <summary>Those that a session could run under.</summary>
    public List<FrozenProtocol> Protocols { get; }

    /// <summary>Null until one of several is chosen.</summary>
    public FrozenProtocol? Protocol { get; }

    /// <summary>Empty where the protocol leaves no choice.</summary>
    public List<string> Levels { get; }

    /// <summary>As chosen, or else that of the visit's earlier session. Nobody gets a level by default.</summary>
    public string? Level { get; }

    /// <summary>Whether the visit is of an earlier day, and was left open.</summary>
    public bool IsPast => !IsRunning && now - (session.LastOrDefault(e => e.Is<SessionEnded>())?.At ?? Attendance.Since) > Attendance.VisitLasts;

    public bool HasStarted => session.Count > 0;

    public SessionEnded? Ended => session.Latest<SessionEnded>();

    /// <summary>A session that was cut short can be run again in the same visit.</summary>
    public bool MayStart => !HasStarted || Ended is { Outcome: not SessionOutcome.Completed };

    public IEnumerable<VisitStep> Steps => Enum.GetValues<VisitStep>().Where(step => step != VisitStep.Questions || Fields.Count > 0);

    public VisitStep Next => IsPast ? VisitStep.Close
        : IsRunning ? VisitStep.Live
        : Steps.FirstOrDefault(step => !IsDone(step), VisitStep.Close);

    public string? ImpedanceProblem => Protocol is null ? null : Impedances.Problem(Protocol.Settings(), Attendance.ImpedancesBefore(now));

    private bool IsRunning => HasStarted && Ended is null;

    /// <summary>Whoever has gone on has passed over the optional questions.</summary>
    private bool IsPastQuestions => Attendance.Answers.Count > 0 || Attendance.ImpedancesBefore(now).Count > 0 || HasStarted;

    public bool IsDone(VisitStep step) => step switch
    {
        VisitStep.Eligibility => HasStarted || !InTheWayOf(step).Any(),
        VisitStep.Consent => subject.Any(e => e.Is<ConsentGiven>()),
        VisitStep.Questions => Attendance.Unanswered(Fields).Count == 0 && IsPastQuestions,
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
        VisitStep.Close when IsRunning => ["The session has not ended."],
        _ => [],
    };

    private static List<string> LevelsOf(SessionSettings? settings) =>
        settings is { Blocks: { } blocks, Exposures: { Count: > 1 } exposures } && blocks.Any(block => block is { Kind: BlockKind.Field, Level: null })
            ? [.. exposures.Select(exposure => exposure.Level)]
            : [];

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
        if (IsPast) yield return "This visit is of an earlier day; close it, and begin the next.";
        if (Levels.Count > 0 && Level is null) yield return "Choose the level.";
        foreach (var obstacle in Protocol is null ? InTheWayOf(VisitStep.Electrodes) : []) yield return obstacle;
    }
}
