using Lims.Acquisition.Core.Recordings;
using Lims.Contracts;
using Lims.Contracts.Events;
using Lims.Contracts.Protocols;
using Lims.Contracts.Trail;
using Lims.Signals;

namespace Lims.Acquisition.Core.Laboratory;

/// <summary>What someone asks a plan to say. What is null stays as it is, or takes its default.</summary>
internal sealed record PlanAsked(
    string? Hypothesis = null, FrozenProtocol? Protocol = null, TrialLayout? Markers = null, int? People = null, int? Visits = null, double? Alpha = null,
    IReadOnlyList<InterimLook>? Looks = null, IReadOnlyList<string>? LeaveOut = null, bool? BlindReview = null, string? Reason = null,
    bool? Phantom = null);

/// <summary>Registers and amends a study's plan, and holds what arrives to it.</summary>
internal static class Planning
{
    private const int MostPeople = 100_000, MostVisits = 100, MostLooks = 20;
    private const double UsualAlpha = 0.05;

    public static IEnumerable<IEvent> Decide(Study study, PlanAsked asked)
    {
        var (was, version) = (study.Planned?.Plan, 1 + (study.Planned?.Version ?? 0));
        var plan = Merged(was, asked, asked.Protocol ?? study.Default());
        Check(plan);
        if (was is not null && plan.ChangesFrom(was) == "") return [];

        var reason = Names.Text(asked.Reason, "The reason");
        if (was is not null && reason is null)
            throw new RefusedException($"The plan is frozen, so an amendment needs --reason. This would change {plan.ChangesFrom(was)}.");
        return [.. study.Freeze(plan.Protocol), new StudyPlanned(plan, version, reason)];
    }

    /// <summary>The markers for a recording that arrives. Its first result must be the plan's, so that nobody chooses among several.</summary>
    public static TrialLayout Hold(StudyPlan? plan, FrozenProtocol protocol, TrialLayout asked)
    {
        const string Mend = "Leave that out, and `lims reanalyze` for a second result; or amend the plan.";
        if (plan is null) return asked;
        if (protocol.Hash != plan.Protocol.Hash)
        {
            throw new RefusedException(
                $"The study's plan names protocol {plan.Protocol.Name} (hash {Words.Abridged(plan.Protocol.Hash)}), "
                + $"not {protocol.Name} (hash {Words.Abridged(protocol.Hash)}). {Mend}");
        }
        var settings = protocol.Settings();
        return asked == new TrialLayout() || asked.Plain(settings) == plan.Markers.Plain(settings)
            ? plan.Markers
            : throw new RefusedException($"The markers in the study's plan are {plan.Markers.InWords}, not {asked.InWords}. {Mend}");
    }

    private static StudyPlan Merged(StudyPlan? was, PlanAsked asked, FrozenProtocol protocol) => new(
        Names.Text(asked.Hypothesis, "The hypothesis") ?? was?.Hypothesis ?? throw new RefusedException("A plan needs --hypothesis."),
        protocol,
        AnalysisRequests.Check(asked.Markers ?? was?.Markers ?? new()),
        asked.People ?? was?.People ?? throw new RefusedException("A plan needs --people; `lims study size` tells how many."),
        asked.Visits ?? was?.Visits ?? (protocol.Settings() is ErpProtocol ? 2 : 1),
        asked.Alpha ?? was?.Alpha ?? UsualAlpha,
        [.. (asked.Looks ?? was?.Looks ?? []).OrderBy(look => look.People)],
        [.. (asked.LeaveOut ?? was?.LeaveOut ?? []).Select(Ground).Distinct().Order(StringComparer.Ordinal)],
        asked.BlindReview ?? was?.BlindReview ?? false)
    {
        Phantom = (asked.Phantom ?? was?.Phantom) is true ? true : null,
    };

    private static string Ground(string name) =>
        WarningKind.Grounds.FirstOrDefault(kind => kind.Name.Equals(name.Trim(), StringComparison.OrdinalIgnoreCase))?.Name
        ?? throw new RefusedException($"--leave-out takes {Words.List(WarningKind.Grounds.Select(kind => kind.Name), "or")}, not {Words.Quote(name)}.");

    private static void Check(StudyPlan plan)
    {
        var protocol = plan.Protocol.Settings();
        var problem = plan switch
        {
            _ when protocol is not (EvokedProtocol or ErpProtocol) => $"Protocol {protocol.Name} has no test for a whole study, so it cannot be planned",
            _ when MarkerRoles.AreSwapped(protocol, plan.Markers) => $"The markers, {plan.Markers.InWords}, swap the protocol's field and control",
            { People: < 2 or > MostPeople } => $"--people must lie between 2 and {MostPeople:N0}",
            { Visits: < 1 or > MostVisits } => $"--visits must lie between 1 and {MostVisits}",
            { Visits: 1 } when protocol is ErpProtocol => "--visits must be 2 or more, since cointegration compares a person's visits",
            { Alpha: not (> 0 and <= UsualAlpha) } => $"--alpha must be above 0, and {UsualAlpha} at most",
            { Looks.Count: > MostLooks } => $"A plan can have {MostLooks} interim looks at most",
            _ when plan.Looks.Any(look => look.People < 2 || look.People >= plan.People) => $"A look needs 2 to {plan.People - 1} people",
            _ when plan.Looks.DistinctBy(look => look.People).Count() < plan.Looks.Count => "Two looks have the same number of people",
            _ when plan.Looks.Any(look => !(look.Alpha > 0)) => "Each look needs an alpha above 0",
            { FinalAlpha: <= 0 } => $"The looks spend all of the plan's alpha of {plan.Alpha}; give each a part, as in --look 10:0.01",
            _ => protocol is EvokedProtocol { Verdict: not null } evoked ? Hopeless(plan, evoked.Epochs.Stimuli.Count) : null,
        };
        if (problem is not null) throw new RefusedException($"{problem}.");
    }

    // "No effect" would be a foregone conclusion where even the smallest p of the sign flips cannot pass.
    private static string? Hopeless(StudyPlan plan, int stimuli) => plan.Looks.Append(new(plan.People, plan.FinalAlpha))
        .Select(look => (Look: look, Fewest: Math.Ceiling(Math.Log2(stimuli / look.Alpha))))
        .Where(one => one.Look.People < one.Fewest)
        .Select(one => $"With {Words.People(one.Look.People)} no p could reach {one.Look.Alpha}; that needs {one.Fewest} or more")
        .FirstOrDefault();
}
