using Lims.Contracts;
using Lims.Contracts.Events;
using Lims.Reporting.Core.Results;
using Lims.Reporting.Core.Rows;

namespace Lims.Reporting.Core.Pooling;

/// <summary>
/// The people who count under a plan. Recordings count in the order of their arrival, and one that is not ready holds back
/// all behind it. So a sample only grows at its end, unless someone withdraws.
/// </summary>
internal sealed class PlannedSample
{
    /// <summary>Grounds that a person enters, and so could enter once a result is known.</summary>
    private static readonly string[] Entered = [WarningKind.Sensed.Name, WarningKind.Unblinded.Name, WarningKind.Impedance.Name];

    private readonly StudyPlan plan;
    private readonly TrialLayout markers;
    private readonly Dictionary<string, List<AnalysisRow>> byPerson = [];
    private readonly List<LeftOut> leftOut = [];
    private readonly List<string> completedAt = [];

    public PlannedSample(StudyFacts facts, StudyPlan plan, Bars bars)
    {
        (this.plan, markers) = (plan, plan.Markers.Plain(plan.Protocol.Settings()));
        foreach (var recording in facts.Recordings.OrderBy(one => one.Since, StringComparer.Ordinal))
        {
            if ((bars.Of(recording) ?? NoPlace(recording) ?? Take(recording)) is { } left) leftOut.Add(left);
        }
        foreach (var analysis in byPerson.Values.Where(own => own.Count < plan.Visits).SelectMany(own => own))
            leftOut.Add(new(analysis.Recording, analysis.SubjectName, "incomplete", $"its subject lacks some of the {plan.Visits} recordings planned"));
        LooksSpent = [.. plan.Looks.Select(look => look.People).Where(people => LostSomeoneAfter(people, facts))];
    }

    public List<List<AnalysisRow>> People { get; } = [];

    /// <summary>The recording that holds back the others.</summary>
    public LeftOut? Awaited { get; private set; }

    /// <summary>The looks that were reached with someone who has since withdrawn.</summary>
    public List<int> LooksSpent { get; }

    public StudyChoice Choice => new([.. People.SelectMany(person => person)], leftOut);

    /// <summary>The version that was in force when the first result was asked for. Null without a plan.</summary>
    public static RegisteredPlan? InForce(StudyFacts facts, Bars bars)
    {
        var version = facts.Recordings.Where(recording => !bars.IsStray(recording)).Min(recording => recording.First?.Terms.PlanVersion);
        return facts.Study.Plans.LastOrDefault(plan => version is null || plan.Version == version);
    }

    public static LeftOut? Rule(Recorded recording, IEnumerable<string> rules, IEnumerable<string> grounds) => rules.Intersect(grounds).ToList() is [_, ..] met
        ? recording.Because("rule", $"the plan leaves out a recording with {Words.List(met.Select(Words.Quote))}")
        : null;

    private LeftOut? NoPlace(Recorded recording) => recording switch
    {
        { First: null, Analyses: [{ State: AnalysisState.Failed }, ..] } => Bars.Of(recording, recording.Analyses[0]),
        { First.Terms.PlanVersion: null } => recording.Because("before-plan", "it had a result before the plan was registered"),
        _ when byPerson.GetValueOrDefault(recording.Subject)?.Count == plan.Visits =>
            recording.Because("extra-visit", $"the plan takes {Words.Count(plan.Visits, "recording")} of each person"),
        _ when People.Count == plan.People => recording.Because("beyond-size", $"the plan's {plan.People} people were complete"),
        _ when Awaited is not null => recording.Because("waiting", $"recording {Awaited.Recording} comes before it, and is not ready"),
        _ => null,
    };

    private LeftOut? Take(Recorded recording)
    {
        if (recording.First is not { } first) return Awaited = Bars.Of(recording, recording.Analyses[0]);
        var analysis = recording.Analyses.Where(one => Conforms(one) && one.Terms.Choices == first.Terms.Choices)
            .MinBy(one => one.State == AnalysisState.Failed);
        if (analysis is null)
        {
            var mend = $"`lims reanalyze {recording.Id} --protocol {Words.Abridged(plan.Protocol.Hash)}`, with the plan's markers and no new ruling";
            return Awaited = recording.Because("off-plan", $"it has no analysis as planned; ask for one with {mend}");
        }
        if (analysis.State is AnalysisState.Running or AnalysisState.Cancelled) return Awaited = Bars.Of(recording, analysis);
        var grounds = analysis.Terms.GroundsThen.Except(Entered).Concat(first.Terms.GroundsThen.Intersect(Entered));
        if ((Bars.Of(recording, analysis) ?? Rule(recording, plan.LeaveOut, grounds)) is { } left) return left;

        if (!byPerson.TryGetValue(recording.Subject, out var own)) byPerson[recording.Subject] = own = [];
        if (own.Count == plan.Visits - 1 && analysis.Entry!.Factors is not null && own.TrueForAll(other => IsOff(other) == IsOff(analysis)))
            return recording.Because("extra-visit", $"its subject needs a visit with the exposure {(IsOff(analysis) ? "on" : "off")}");
        own.Add(analysis);
        if (own.Count < plan.Visits) return null;
        People.Add(own);
        completedAt.Add(recording.Since!);
        return null;
    }

    private static bool IsOff(AnalysisRow analysis) => analysis.Entry!.Exposure == StudyEntry.Unexposed;

    private bool LostSomeoneAfter(int people, StudyFacts facts)
    {
        var results = facts.Recordings.Where(recording => recording.First?.Terms.PlanVersion is not null).ToLookup(one => one.Subject, one => one.Since!);
        var gone = (
            from subject in facts.Subjects
            let completed = results[subject.Summary.Subject].Order(StringComparer.Ordinal).ElementAtOrDefault(plan.Visits - 1)
            where subject.WithdrewAt is not null && completed is not null
            select (From: completed, Until: subject.WithdrewAt!)).ToList();

        static bool IsBefore(string time, string other) => string.CompareOrdinal(time, other) < 0;
        return gone.Exists(person =>
        {
            var then = completedAt.Concat(gone.Where(other => !IsBefore(other.Until, person.Until)).Select(other => other.From));
            return then.Count(time => IsBefore(time, person.Until)) >= people && then.Count(time => IsBefore(time, person.From)) < people;
        });
    }

    /// <summary>The rig writes the protocol's own markers.</summary>
    private bool Conforms(AnalysisRow analysis) =>
        analysis.ProtocolHash == plan.Protocol.Hash && analysis.Terms.Markers == (analysis.Session is null ? markers : new());
}
