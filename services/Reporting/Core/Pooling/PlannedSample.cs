using Lims.Contracts;
using Lims.Contracts.Events;
using Lims.Reporting.Core.Results;
using Lims.Reporting.Core.Rows;

namespace Lims.Reporting.Core.Pooling;

/// <summary>
/// The people who count under a plan. Recordings count in the order of their first results, and one that is not ready holds back
/// all behind it. So a sample only grows at its end, unless someone withdraws.
/// </summary>
internal sealed class PlannedSample
{
    private readonly StudyPlan plan;
    private readonly TrialLayout markers;
    private readonly Dictionary<string, List<AnalysisRow>> byPerson = [];
    private readonly List<LeftOut> leftOut = [];

    public PlannedSample(StudyFacts facts, StudyPlan plan, Bars bars)
    {
        (this.plan, markers) = (plan, plan.Markers.Plain(plan.Protocol.Settings()));
        foreach (var recording in facts.Recordings.OrderBy(one => one.First?.Since, StringComparer.Ordinal))
        {
            if ((bars.Of(recording) ?? NoPlace(recording) ?? Take(recording)) is { } left) leftOut.Add(left);
        }
        foreach (var analysis in byPerson.Values.Where(own => own.Count < plan.Visits).SelectMany(own => own))
            leftOut.Add(new(analysis.Recording, analysis.SubjectName, "incomplete", $"its subject lacks some of the {plan.Visits} recordings planned"));
    }

    public List<List<AnalysisRow>> People { get; } = [];

    /// <summary>The recording that holds back the others.</summary>
    public LeftOut? Awaited { get; private set; }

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
        { First: null } => Bars.Of(recording, recording.Analyses[0]),
        { First.Terms.PlanVersion: null } => recording.Because("before-plan", "it had a result before the plan was registered"),
        _ when byPerson.GetValueOrDefault(recording.Subject)?.Count == plan.Visits =>
            recording.Because("extra-visit", $"the plan takes {Words.Count(plan.Visits, "recording")} of each person"),
        _ when People.Count == plan.People => recording.Because("beyond-size", $"the plan's {plan.People} people were complete"),
        _ when Awaited is not null => recording.Because("waiting", $"recording {Awaited.Recording} comes before it, and is not ready"),
        _ => null,
    };

    private LeftOut? Take(Recorded recording)
    {
        var first = recording.First!;
        var analysis = recording.Analyses.Where(one => Conforms(one) && (one.Terms.Choices == first.Terms.Choices || one.Number < first.Number))
            .MinBy(one => one.State == AnalysisState.Failed);
        if (analysis is null)
        {
            var mend = $"`lims reanalyze {recording.Id} --protocol {Words.Abridged(plan.Protocol.Hash)}`, with the plan's markers and no new ruling";
            return Awaited = recording.Because("off-plan", $"it has no analysis as planned; ask for one with {mend}");
        }
        if (analysis.State == AnalysisState.Running) return Awaited = Bars.Of(recording, analysis);
        if ((Bars.Of(recording, analysis) ?? Rule(recording, plan.LeaveOut, analysis.Terms.GroundsThen)) is { } left) return left;

        if (!byPerson.TryGetValue(recording.Subject, out var own)) byPerson[recording.Subject] = own = [];
        own.Add(analysis);
        if (own.Count == plan.Visits) People.Add(own);
        return null;
    }

    /// <summary>The rig writes the protocol's own markers.</summary>
    private bool Conforms(AnalysisRow analysis) =>
        analysis.ProtocolHash == plan.Protocol.Hash && analysis.Terms.Markers == (analysis.Session is null ? markers : new());
}
