using Lims.Contracts;
using Lims.Contracts.Events;
using Lims.Contracts.Protocols;
using Lims.Contracts.Trail;
using Lims.Signals;

namespace Lims.Acquisition.Core.Laboratory;

/// <summary>A subject of a study, and the decisions about their consent and visits.</summary>
internal sealed class Subject(IReadOnlyList<TrailEvent> history)
{
    /// <summary>Gel dries, so older impedances say nothing of this session.</summary>
    private static readonly TimeSpan ImpedancesHold = TimeSpan.FromHours(4);

    public bool HasWithdrawn => history.Any(e => e.Is<ConsentWithdrawn>());

    public AdverseEvents Adverse => new(history);

    private string Id => history[0].About.Subject!;

    private int Visit => history.Latest<VisitOpened>()?.Visit ?? 0;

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
        var consent = new ConsentGiven(Names.Text(form, "The form's name"));
        return history.Latest<ConsentGiven>() == consent ? [] : [consent];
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
        var opens = Visit == 0 || (beforeSession && history.Latest<SessionAdmitted>()?.Visit == Visit);
        return opens ? [new VisitOpened(Visit + 1), record(Visit + 1)] : [record(Visit)];
    }

    public IEnumerable<IEvent> Measure(Moment when, IReadOnlyList<Impedance> leads)
    {
        if (leads.Count is 0 or > 1024) throw new RefusedException("Give the impedance of each lead, as in O1=4.5, or all=5.");
        if (leads.FirstOrDefault(lead => !(lead.Kilohms is > 0 and < 1e6)) is { } odd)
            throw new RefusedException($"The impedance of {Words.Quote(odd.Lead)} must be above 0 kΩ.");
        List<Impedance> checkedLeads = [.. leads.Select(lead => lead with { Lead = Names.Check(lead.Lead, "A lead's name") })];
        return AtVisit(visit => new ImpedancesMeasured(visit, when, checkedLeads), when == Moment.Before);
    }

    public IEnumerable<IEvent> Admit(Protocol protocol, string session, string? overrideReason, StudyLimited limits, ExposureAsked exposure, DateTimeOffset now)
    {
        CheckNotWithdrawn();
        if (!history.Any(e => e.Is<ConsentGiven>()))
            throw new RefusedException($"Subject {Id} has no consent on record; record it with `lims subject consent`.");
        if (Adverse.Hold is { } hold) throw new RefusedException(hold);
        StudyLimits.Check(limits, history, exposure, now);

        var fresh = history.WithEnvelopes<ImpedancesMeasured>()
            .Where(m => m.Data.Visit == Visit && m.Data.When == Moment.Before && now - m.Envelope.At < ImpedancesHold);
        var problem = Impedances.Problem(protocol, [.. fresh.Select(m => m.Data)]);
        var reason = Names.Text(overrideReason, "The reason");
        if (problem is not null && reason is null)
            throw new RefusedException($"{problem}; record new ones with `lims subject impedance`, or give a reason with --override-impedance.");
        var guesses = OrderGuesses.Possible(protocol.Session!);
        return AtVisit(visit => new SessionAdmitted(session, visit, problem is null ? null : reason) { ExposureSeconds = exposure.Seconds, Guesses = guesses });
    }

    /// <summary>A phantom gives no consent and has no limits. Each run is a visit of its own.</summary>
    public IEnumerable<IEvent> AdmitPhantom(string session) => AtVisit(visit => new SessionAdmitted(session, visit, null), beforeSession: true);

    public IEnumerable<IEvent> Interview(bool sensed, string? remark, OrderGuess? guess)
    {
        var possible = history.All<SessionAdmitted>().LastOrDefault(admitted => admitted.Visit == Visit)?.Guesses;
        if (guess is { } chosen && possible?.Contains(chosen) == false)
        {
            throw new RefusedException(possible.Count == 0
                ? "This visit's session drew no order, so there is nothing to guess."
                : $"Under this visit's protocol, the guess must be {Words.List(possible.Select(one => one.Name()), "or")}.");
        }

        // The order is revealed with the result, so a guess that could be changed could be made wrong.
        var earlier = history.All<InterviewRecorded>().FirstOrDefault(told => told.Visit == Visit && told.Guess is not null)?.Guess;
        if (earlier is { } first && (guess ?? first) != first)
            throw new RefusedException($"The guess {first.Name()} is on record for this visit, and cannot be changed; if it was mistyped, add a note.");
        return AtVisit(visit => new InterviewRecorded(visit, sensed, Names.Text(remark, "The remark")) { Guess = guess });
    }
}
