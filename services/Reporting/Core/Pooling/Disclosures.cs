using Lims.Contracts;
using Lims.Contracts.Events;
using Lims.Reporting.Core.Results;
using Lims.Reporting.Core.Rows;

namespace Lims.Reporting.Core.Pooling;

/// <summary>Every departure from a study's plan and every doubt of its recordings, and those of them that the headline must name.</summary>
/// <param name="awaited">The recording that holds back the primary result, if any.</param>
internal sealed class Disclosures(StudyFacts facts, RegisteredPlan? plan, StudyChoice primary, LeftOut? awaited)
{
    /// <summary>Reasons for being left out that break no plan.</summary>
    private static readonly string[] InOrder = ["running", "held", "waiting", "blind", "rule", "failed"];

    private readonly Dictionary<string, LeftOut> leftOut = primary.LeftOut.ToDictionary(left => left.Recording);
    private readonly Dictionary<string, AnalysisRow> taken = primary.Taken.ToDictionary(analysis => analysis.Recording);
    private readonly ILookup<string, Recorded> bySubject = facts.Recordings.ToLookup(recording => recording.Subject);

    public BlindCheck? Blind { get; } = Guessing.Check(primary.Taken);

    private IEnumerable<SubjectRow> Withdrawn =>
        facts.Subjects.Where(subject => subject.WithdrewAt is not null).OrderBy(subject => subject.WithdrewAt, StringComparer.Ordinal);

    /// <summary>Departures come first.</summary>
    public IEnumerable<Disclosure> All(IEnumerable<Recorded> recordings) =>
        Amendments().Concat(Withdrawn.Select(Withdrawal)).Concat(recordings.SelectMany(Of)).OrderBy(one => !one.IsDeparture);

    public IEnumerable<Warning> Caveats()
    {
        var people = primary.Taken.GroupBy(analysis => analysis.SubjectName).ToList();
        int With(WarningKind kind) => people.Count(person => person.Any(analysis => analysis.Has(kind)));
        int LeftFor(string kind) => primary.LeftOut.Count(left => left.Kind == kind);
        var (withdrawn, known) = (Withdrawn.Count(), Withdrawn.Count(subject => ResultsOf(subject).Any()));
        var withTable = primary.Taken.Count(analysis => analysis.Terms.HasMarkerTable);
        var layouts = primary.Taken.Where(analysis => analysis.Session is null).DistinctBy(analysis => analysis.Terms.Markers).Count();

        IEnumerable<(WarningKind Kind, int Count, Func<int, string> Say)> all =
        [
            (WarningKind.NoSham, With(WarningKind.NoSham),
                n => $"{Words.People(n)} had no sham, so anything else that came with the stimulus could cause a response."),
            .. WarningKind.All.Where(kind => kind.AgainstResponse is not null)
                .Select(kind => (kind, With(kind), (Func<int, string>)(n => $"For {Words.People(n)}, {kind.AgainstResponse}."))),
            (WarningKind.VoidCalibration, With(WarningKind.VoidCalibration),
                n => $"For {Words.People(n)}, the rig's calibration was voided afterwards, so the dose is in doubt."),
            (WarningKind.Guessed, Blind?.IsBroken == true ? 1 : 0, _ => Blind!.Sentence()),
            (WarningKind.Phantom, primary.Taken.Count(LacksPhantom), n => $"It takes {Words.Count(n, "import")} without the plan's phantom run."),
            (WarningKind.Markers, layouts > 1 ? layouts : 0, n => $"The recordings were analysed with {n} different choices of markers."),
            (WarningKind.Markers, withTable < primary.Taken.Count ? withTable : 0, n => $"Only {n} of the recordings had their markers from a table."),
            (WarningKind.SwappedMarkers, LeftFor("swapped-markers"), n => $"It leaves out {Words.Count(n, "recording")} with swapped markers."),
            (WarningKind.PostHoc, awaited?.Kind == "cancelled" ? 0 : LeftFor("cancelled"),
                n => $"It leaves out {Words.Count(n, "recording")} whose analysis someone cancelled."),
            (WarningKind.Repeated, LeftFor("repeated"), n => $"It leaves out {Words.Count(n, "recording")} with the same samples as another."),
            (WarningKind.Versions, LeftFor("other-version"), n => $"It leaves out {Words.Count(n, "recording")} under another version of the protocol."),
            (WarningKind.PostHoc, PassedOver(), n => $"It passes over {Words.People(n)} who began earlier than others, and did not complete their visits."),
            (WarningKind.Erased, withdrawn, n => $"{Words.People(n)} withdrew consent, {known} of them with a known result."),
            (WarningKind.PostHoc, LeftFor("before-plan"), n => $"It leaves out {Words.Count(n, "recording")} with a result from before the plan."),
            (WarningKind.PostHoc, facts.Study.Plans.Count - (plan?.Version ?? 0),
                _ => $"The plan was amended after a result existed; this is the result of version {plan!.Version}."),
            (WarningKind.Retracted, primary.Taken.Count(analysis => analysis.IsRetracted), n => $"It keeps {Words.Count(n, "retracted result")}."),
            (WarningKind.Waiting, awaited is null ? 0 : 1, _ => $"It waits for recording {awaited!.Recording} of {awaited.Subject}, since {awaited.Reason}."),
        ];
        return all.Where(one => one.Count > 0).Select(one => new Warning(one.Kind, one.Say(one.Count)));
    }

    private bool LacksPhantom(AnalysisRow analysis) => plan?.Plan.Phantom is true && analysis.Session is null;

    // Who is asked back may depend on what their first visit showed.
    private int PassedOver()
    {
        string? Began(string subject) => bySubject[subject].Select(recording => recording.Since).Min(StringComparer.Ordinal);
        var last = primary.Taken.Select(analysis => Began(analysis.SubjectName)).Max(StringComparer.Ordinal);
        var incomplete = primary.LeftOut.Where(left => left.Kind == "incomplete").Select(left => left.Subject).Distinct();
        return incomplete.Count(subject => string.CompareOrdinal(Began(subject), last) < 0);
    }

    private IEnumerable<Disclosure> Amendments() => facts.Study.Plans.Zip(facts.Study.Plans.Skip(1), (was, now) =>
    {
        var isLate = now.Version > plan!.Version;
        return new Disclosure(
            true,
            isLate ? "late-amendment" : "amendment",
            $"{now.Actor} amended the plan to version {now.Version} on {now.Time[..10]}, {(isLate ? "after a" : "before any")} result under it existed, "
            + $"and changed {now.Plan.ChangesFrom(was.Plan)}. Reason: {now.Reason}");
    });

    private Disclosure Withdrawal(SubjectRow subject)
    {
        var results = ResultsOf(subject).ToList();
        var poolings = facts.PooledAt.Count(time => string.CompareOrdinal(time, subject.WithdrewAt) < 0);
        var own = results.Count == 0 ? "No result of theirs existed" : $"Their result was known: {Words.List(results)}";
        var message = $"Withdrew consent on {subject.WithdrewAt![..10]}. {own}. The study's results had been computed {Words.Count(poolings, "time")}.";
        return new(true, "withdrawal", message, subject.Summary.Subject);
    }

    private IEnumerable<string> ResultsOf(SubjectRow subject) => bySubject[subject.Summary.Subject]
        .Select(recording => recording.Analyses.FirstOrDefault(analysis => analysis.State == AnalysisState.Done)?.Outcome)
        .OfType<string>();

    private IEnumerable<Disclosure> Of(Recorded recording)
    {
        Disclosure Say(bool isDeparture, string kind, string message) => new(isDeparture, kind, message, recording.Subject, recording.Id);
        var main = taken.GetValueOrDefault(recording.Id) ?? recording.First ?? recording.Analyses[0];
        if (leftOut.GetValueOrDefault(recording.Id) is { Kind: not "erased" } left)
            yield return Say(!InOrder.Contains(left.Kind), left.Kind, $"Not in the primary result, since {left.Reason}.");
        foreach (var (isDeparture, kind, message) in Choices(main)) yield return Say(isDeparture, kind, message);

        foreach (var other in recording.Analyses.Where(analysis => analysis != main))
            yield return Say(true, other.Number > main.Number ? "post-hoc" : "earlier-analysis", Beside(other, main));
        string?[] saidAbove = [WarningKind.PostHoc.Name, WarningKind.Erased.Name, leftOut.GetValueOrDefault(recording.Id)?.Kind];
        var doubts = recording.Analyses.Where(analysis => analysis.State != AnalysisState.Running).SelectMany(analysis => analysis.Doubts).Distinct()
            .Where(doubt => !saidAbove.Contains(doubt.Kind));
        foreach (var same in doubts.GroupBy(doubt => doubt.Kind, doubt => doubt.Message))
            yield return Say(same.Key == WarningKind.Retracted.Name, same.Key, string.Join(' ', same));
    }

    /// <summary>What people chose for a recording before it had a result.</summary>
    private IEnumerable<(bool IsDeparture, string Kind, string Message)> Choices(AnalysisRow analysis)
    {
        var terms = analysis.Terms;
        if (terms.ForReview || analysis.State == AnalysisState.Running) yield break;
        if (plan is null && terms.Markers != new TrialLayout()) yield return (true, "markers", $"Analysed with {terms.Markers.InWords}.");
        if (terms.Handling is { } handling)
            yield return (false, "handling", $"Before any result{(terms.WasReviewed ? ", with a blind review" : "")}: {handling}.");
        if (plan?.Plan.BlindReview == true && terms is { WasReviewed: false, PlanVersion: not null })
            yield return (true, "unreviewed", "It was analysed without the blind review that the plan asks for.");

        if (LacksPhantom(analysis)) yield return (true, "no-phantom", "It was imported, so the phantom run that the plan asks for does not cover it.");
        var changed = plan?.Plan.LeaveOut.Where(rule => terms.GroundsThen.Contains(rule) != analysis.Doubts.Any(doubt => doubt.Kind == rule));
        foreach (var rule in changed ?? [])
            yield return (true, "late-ground", $"The record on '{rule}' changed after its result existed; only the second result follows that.");
    }

    private static string Beside(AnalysisRow other, AnalysisRow main)
    {
        string?[] differences =
        [
            other.ProtocolHash == main.ProtocolHash ? null : $"protocol {other.Protocol} (hash {Words.Abridged(other.ProtocolHash)})",
            other.Terms.Markers == main.Terms.Markers ? null : $"markers: {other.Terms.Markers.InWords}",
            other.Terms.Choices == main.Terms.Choices ? null : other.Terms.Handling ?? "no ruling",
        ];
        var outcome = other.State switch
        {
            AnalysisState.Done => $"It gave {other.Outcome}",
            AnalysisState.Failed => "It failed",
            AnalysisState.Cancelled => "It was cancelled",
            _ => "It is running",
        };
        return $"{other.Terms.Actor} asked for analysis {other.Number}{(other.Number > main.Number ? " after a result existed" : "")}, "
            + $"with {Words.List(differences.OfType<string>())}. {outcome}.{(other.Terms.Reason is { } reason ? $" Reason: {reason}" : "")}";
    }
}
