using Lims.Contracts;
using Lims.Contracts.Events;
using Lims.Contracts.Protocols;
using Lims.Contracts.Trail;
using Lims.Signals;

namespace Lims.Acquisition.Core.Laboratory;

/// <summary>A subject of a study, and the decisions about their consent and visits.</summary>
internal sealed class Subject(IReadOnlyList<TrailEvent> history)
{
    private readonly Attendance attendance = new(history);

    public bool HasWithdrawn => attendance.HasWithdrawn;

    public AdverseEvents Adverse => new(history);

    private string Id => history[0].About.Subject!;

    private int Visit => attendance.Visit;

    public static SubjectRegistered Register(string id, int? ageYears, Sex? sex) => ageYears is < 0 or > 120
        ? throw new RefusedException("An age must lie between 0 and 120 years.")
        : new(Names.Check(id, "A subject's id"), ageYears, sex);

    public static NotOnRecordException Unknown(string study, string subject) =>
        new($"Study {study} has no subject {Words.Quote(subject)}; check the id, or register it with `lims subject add` (on import, --create).");

    /// <summary>Registering again adds or corrects age and sex; what is left out stays.</summary>
    public IEnumerable<IEvent> Describe(SubjectRegistered told)
    {
        var known = history.Latest<SubjectRegistered>();
        var merged = known is null ? told : known with { AgeYears = told.AgeYears ?? known.AgeYears, Sex = told.Sex ?? known.Sex };
        if (merged != known) yield return merged;
    }

    public void CheckNotWithdrawn()
    {
        if (HasWithdrawn) throw new RefusedException($"Subject {Id} has withdrawn consent; one who returns needs a new id.");
    }

    public IEnumerable<IEvent> Consent(string? form)
    {
        CheckNotWithdrawn();
        var consent = new ConsentGiven(form);
        return history.Latest<ConsentGiven>() == consent ? [] : [consent];
    }

    public IEnumerable<IEvent> AttachScan(int number)
    {
        CheckNotWithdrawn();
        if (!history.Any(e => e.Is<ConsentGiven>())) throw new RefusedException($"Subject {Id} has no consent on record for the scan to go with.");
        return [new ConsentScanAttached(number)];
    }

    public IEnumerable<IEvent> Withdraw(string? reason) => HasWithdrawn ? [] : [new ConsentWithdrawn(Names.Text(reason, "The reason"))];

    public IEnumerable<IEvent> OpenVisit()
    {
        CheckNotWithdrawn();
        return [new VisitOpened(Visit + 1)];
    }

    /// <summary>
    /// Adds to the latest visit, and opens one if there is none. What belongs before a session opens the next, once this one has had its session.
    /// </summary>
    public IEnumerable<IEvent> AtVisit(Func<int, IEvent> record, bool beforeSession = false)
    {
        CheckNotWithdrawn();
        var opens = Visit == 0 || (beforeSession && (attendance.Admitted is not null || attendance.IsClosed));
        return opens ? [new VisitOpened(Visit + 1), record(Visit + 1)] : [record(Visit)];
    }

    /// <summary>For what was measured on the day, which must not land in an earlier day's visit.</summary>
    public IEnumerable<IEvent> AtOpenVisit(Func<int, IEvent> record) => attendance.IsClosed
        ? throw new RefusedException($"Visit {Visit} of subject {Id} is closed; open the next with `lims subject visit`.")
        : AtVisit(record);

    // An answer replaces the one before, so today's must not land in a visit that somebody forgot to close.
    public IEnumerable<IEvent> Answer(IReadOnlyList<FieldValue> values, DateTimeOffset now) =>
        attendance.IsOpen && now - attendance.Since > Attendance.VisitLasts
            ? throw new RefusedException($"Visit {Visit} of subject {Id} was on {attendance.Since:yyyy-MM-dd}; open the next with `lims subject visit`.")
            : AtOpenVisit(visit => new VisitFieldsRecorded(visit, values));

    public IEnumerable<IEvent> Close(IEnumerable<VisitFieldDefined> fields, string? why)
    {
        if (Visit == 0) throw new RefusedException($"Subject {Id} has had no visit.");
        if (attendance.IsClosed) return [];
        var closed = new VisitClosed(Visit, [.. attendance.Lacking(fields)], Names.Text(why, "The reason"));
        return closed is { Lacking.Count: > 0, Reason: null }
            ? throw new RefusedException($"Visit {Visit} lacks {Words.List(closed.Lacking)}; record that, or give a reason.")
            : [closed];
    }

    public IEnumerable<IEvent> Measure(Moment when, IReadOnlyList<Impedance> leads)
    {
        if (leads.Count is 0 or > 1024) throw new RefusedException("Give the impedance of each lead, as in O1=4.5, or all=5.");
        if (leads.FirstOrDefault(lead => !(lead.Kilohms is > 0 and < 1e6)) is { } odd)
            throw new RefusedException($"The impedance of {Words.Quote(odd.Lead)} must be above 0 kΩ.");
        List<Impedance> checkedLeads = [.. leads.Select(lead => lead with { Lead = Names.Check(lead.Lead, "A lead's name") })];
        IEvent Measured(int visit) => new ImpedancesMeasured(visit, when, checkedLeads);
        return when == Moment.Before ? AtVisit(Measured, beforeSession: true) : AtOpenVisit(Measured);
    }

    public IEnumerable<IEvent> Admit(Protocol protocol, string session, string? overrideReason, StudyLimited limits, ExposureAsked exposure, DateTimeOffset now)
    {
        CheckNotWithdrawn();
        if (!history.Any(e => e.Is<ConsentGiven>()))
            throw new RefusedException($"Subject {Id} has no consent on record; record it with `lims subject consent`.");
        if (Adverse.Hold is { } hold) throw new RefusedException(hold);
        StudyLimits.Check(limits, history, exposure, now);

        var problem = Impedances.Problem(protocol, attendance.ImpedancesBefore(now));
        var reason = Names.Text(overrideReason, "The reason");
        if (problem is not null && reason is null)
            throw new RefusedException($"{problem}; record new ones with `lims subject impedance`, or give a reason with --override-impedance.");
        var guesses = OrderGuesses.Possible(protocol.Session!);
        var overridden = problem is null ? null : reason;
        return AtOpenVisit(visit => new SessionAdmitted(session, visit, overridden) { ExposureSeconds = exposure.Seconds, Guesses = guesses });
    }

    /// <summary>A phantom gives no consent and has no limits. Each run is a visit of its own.</summary>
    public IEnumerable<IEvent> AdmitPhantom(string session) => AtVisit(visit => new SessionAdmitted(session, visit, null), beforeSession: true);

    public IEnumerable<IEvent> Recall(IReadOnlyDictionary<int, string> answers)
    {
        if (attendance.Admitted is null) throw new RefusedException($"The latest visit of subject {Id} has had no session.");
        if (answers.Count == 0) throw new RefusedException("Give each answer with its trial's number, as in 1=385, or 2=- for none.");
        var told = answers.OrderBy(answer => answer.Key).Select(answer => (answer.Key, answer.Value.Replace(" ", "")) switch
        {
            ( < 1 or > 30_000, _) => throw new RefusedException($"There is no trial {answer.Key}; they count from 1."),
            (var trial, "-") => new Recall(trial, ""),
            (var trial, { Length: >= 1 and <= 20 } digits) when digits.All(char.IsAsciiDigit) => new Recall(trial, digits),
            _ => throw new RefusedException($"An answer is up to 20 digits, or - for none, not {Words.Quote(answer.Value)}."),
        }).ToList();
        return AtVisit(visit => new RecallRecorded(visit, told));
    }

    public IEnumerable<IEvent> Interview(bool sensed, string? remark, OrderGuess? guess)
    {
        var possible = attendance.Admitted?.Guesses;
        if (guess is { } chosen && possible?.Contains(chosen) == false)
        {
            throw new RefusedException(possible.Count == 0
                ? "This visit's session drew no order, so there is nothing to guess."
                : $"Under this visit's protocol, the guess must be {Words.List(possible.Select(one => one.Name()), "or")}.");
        }

        // The order is revealed with the result, so a guess that could be changed could be made wrong.
        var earlier = attendance.Interviews.Find(told => told.Guess is not null)?.Guess;
        if (earlier is { } first && (guess ?? first) != first)
            throw new RefusedException($"The guess {first.Name()} is on record for this visit, and cannot be changed; if it was mistyped, add a note.");
        return AtVisit(visit => new InterviewRecorded(visit, sensed, Names.Text(remark, "The remark")) { Guess = guess });
    }
}
