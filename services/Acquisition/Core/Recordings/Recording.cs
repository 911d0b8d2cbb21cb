using Lims.Contracts;
using Lims.Contracts.Events;
using Lims.Contracts.Protocols;
using Lims.Contracts.Trail;
using Lims.Signals;

namespace Lims.Acquisition.Core.Recordings;

internal static class Recording
{
    /// <summary>One file under two subjects or visits of a study would count one measurement twice.</summary>
    public static void CheckSameOwner(IReadOnlyList<TrailEvent> history, string subject, RecordingSealed again)
    {
        if (history.Latest<RecordingSealed>() is not { } first) return;
        var about = history[0].About;
        if (Streams.Fold(about.Subject!) == Streams.Fold(subject) && first.Visit == again.Visit && first.Condition == again.Condition) return;
        throw new RefusedException(
            $"This file is already in study {about.Study} as recording {about.Recording} of subject {about.Subject}"
            + $"{(first.Visit is { } visit ? $", visit {visit}" : "")}{(first.Condition is { } condition ? $", condition {condition}" : "")}; "
            + "check that it is the right file.");
    }

    /// <summary>Seals a new recording, or notes that a known one is now read under other options, or otherwise under the same.</summary>
    /// <param name="changesFrom">Tells what differs from an earlier reading.</param>
    public static IEnumerable<IEvent> Take(
        IReadOnlyList<TrailEvent> history, string subject, RecordingSealed read, Func<RecordingSealed, IReadOnlyList<string>> changesFrom)
    {
        CheckSameOwner(history, subject, read);
        if (history.Count == 0) return [read];
        var known = Usable(history);
        if (IsSame(known.Reading.AsTold, read.Reading.AsTold) && IsSame(known.Signals, read.Signals)) return [];
        var isByNewRules = known.Reading.Edition != read.Reading.Edition && !IsSame(known.Signals, read.Signals);
        return [new RecordingReread(read.Reading, read.Signals, read.Warnings) { Changes = isByNewRules ? changesFrom(known) : null }];
    }

    public static bool IsSame<T>(T a, T b) where T : class => CanonicalJson.Hash(Json.ToElement(a)) == CanonicalJson.Hash(Json.ToElement(b));

    /// <summary>The rulings in force. Restoring an excluded trial lifts the exclusion; restoring any other keeps it despite the rejection rule.</summary>
    public static IReadOnlyList<TrialRuling> Rulings(IEnumerable<TrailEvent> history)
    {
        var rulings = new List<TrialRuling>();
        foreach (var ruled in history.All<TrialRuled>())
        {
            var wasExcluded = rulings.Exists(ruling => ruling.Concerns(ruled.Time) && !ruling.Keep);
            rulings.RemoveAll(ruling => ruling.Concerns(ruled.Time));
            if (!(ruled.Restored && wasExcluded)) rulings.Add(new(ruled.Time, ruled.Restored));
        }
        return [.. rulings.OrderBy(ruling => ruling.Time)];
    }

    public static IEnumerable<IEvent> Rule(IReadOnlyList<TrailEvent> history, double time, bool restore, string reason)
    {
        var recording = Usable(history);
        if (!(time >= 0 && time <= recording.Seconds + recording.Signals.Gaps.Sum(gap => gap.Duration)))
            throw new RefusedException($"The recording has no trial at {time} s.");
        var ruled = new TrialRuled(time, restore, Names.Text(reason, "The reason") ?? throw new RefusedException("A ruling on a trial needs a reason."));
        return Rulings(history).Any(ruling => ruling.Concerns(time) && ruling.Keep == restore) ? [] : [ruled];
    }

    /// <summary>The analysis that these settings and the rulings in force name, and the request for it unless it was made before.</summary>
    public static (string Id, AnalysisRequested? Request) Analyse(
        IReadOnlyList<TrailEvent> history, FrozenProtocol protocol, TrialLayout layout, string? reason, StudyPlanned? planned = null)
    {
        var recording = Usable(history);
        AnalysisRequests.CheckProtocol(protocol);
        var plan = new AnalysisPlan(recording.Hash, protocol, AnalysisRequests.Check(layout))
        {
            Rulings = Rulings(history),
            BadChannels = LeadRulings.InForce(history),
            ForReview = AwaitsReview(history, planned?.Plan) ? true : null,
        };
        var id = AnalysisRequests.IdOf(history[0].About.Recording!, plan, NameOfReading(history, recording));
        var number = plan.ForReview is true ? 0 : 1 + history.Count(e => e.AsksForResult());
        var request = new AnalysisRequested(plan, recording.Signals, number) { Reason = reason, PlanVersion = planned?.Version };
        return (id, history.Any(e => e.About.Analysis == id) ? null : request);
    }

    /// <summary>A recording that was held stays so until its review is completed, whatever becomes of the plan.</summary>
    public static bool AwaitsReview(IReadOnlyList<TrailEvent> history, StudyPlan? plan = null) =>
        !history.Any(e => e.Is<ReviewCompleted>() || e.AsksForResult()) && (plan?.BlindReview == true || history.Any(e => e.Is<AnalysisRequested>()));

    public static RecordingSealed Usable(IReadOnlyList<TrailEvent> history) => history.Any(e => e.Is<SignalsErased>())
        ? throw new RefusedException("The recording's signals were erased when its subject withdrew consent.")
        : history.AsLastRead()!;

    public static NotOnRecordException Unknown(string id) => new($"There is no recording {Words.Quote(id)}.");

    // The same options name the same analysis in every release, unless they now give other signals.
    private static Reading NameOfReading(IReadOnlyList<TrailEvent> history, RecordingSealed now)
    {
        var readings = history.All<RecordingSealed>().Select(first => (first.Reading, first.Signals))
            .Concat(history.All<RecordingReread>().Select(again => (again.Reading, again.Signals)));
        var earliest = readings.First(one => IsSame(one.Reading.AsTold, now.Reading.AsTold));
        return IsSame(earliest.Signals, now.Signals) ? now.Reading.AsTold : now.Reading;
    }
}
