using Lims.Acquisition.Core.Laboratory;
using Lims.Contracts.Events;
using Lims.Contracts.Protocols;
using Lims.Contracts.Trail;

namespace Lims.Tests.Analysis;

public class PlanTests
{
    private static readonly PlanAsked Usual = new("It responds.", People: 20);

    private static readonly Dictionary<string, PlanAsked> Slips = new()
    {
        ["needs --hypothesis"] = Usual with { Hypothesis = " " },
        ["needs --people"] = Usual with { People = null },
        ["With 5 people no p could reach 0.05"] = Usual with { People = 5 },
        ["--alpha must"] = Usual with { Alpha = 0.5 },
        ["--alpha must be above 0"] = Usual with { Alpha = double.NaN },
        ["spend all"] = Usual with { Looks = [new(10, 0.05)] },
        ["A look needs 2 to 19"] = Usual with { Looks = [new(100, 0.01)] },
        ["an alpha above 0"] = Usual with { Looks = [new(10, -0.01)] },
        ["not 'sham-significant'"] = Usual with { LeaveOut = ["sham-significant"] },
        ["swap"] = Usual with { Markers = new("Sham-On", "field-on") },
        ["cannot be planned"] = Usual with { Protocol = BuiltInProtocols.Named("dc-eeg") },
        ["2 or more"] = Usual with { Protocol = BuiltInProtocols.Named("rf-erp-2010"), Visits = 1 },
    };

    private readonly List<TrailEvent> history = [];

    public PlanTests()
    {
        Append([new StudyRegistered("pilot", null)]);
        Append(Study.Freeze(Recordings.Electric));
    }

    public static TheoryData<string> Refusals => [.. Slips.Keys];

    private Study Study => new(history);

    private void Append(IEnumerable<IEvent> events) =>
        history.AddRange(Chain.Extend(Streams.Study("pilot"), history.LastOrDefault(), new("ana", new("pilot")), DateTimeOffset.UnixEpoch, events));

    private void Plan(PlanAsked asked) => Append(Planning.Decide(Study, asked));

    [Theory, MemberData(nameof(Refusals))]
    public void A_slip_is_refused_by_name(string words) => Assert.Contains(words, Refusal(() => Plan(Slips[words])));

    [Fact]
    public void An_amendment_needs_a_reason()
    {
        Plan(Usual);
        Assert.Contains("needs --reason. This would change people: 24", Refusal(() => Plan(new(People: 24))));
    }

    [Fact]
    public void An_amendment_keeps_what_it_does_not_name()
    {
        Plan(Usual with { Looks = [new(10, 0.01)], BlindReview = true });
        Plan(new(People: 24, Reason: "more funding"));
        var (plan, version, _) = Study.Planned!;
        Assert.Equal((2, 24, 0.04, true), (version, plan.People, plan.FinalAlpha, plan.BlindReview));
    }

    [Fact]
    public void The_same_plan_again_is_no_amendment()
    {
        Plan(Usual);
        Assert.Empty(Planning.Decide(Study, Usual));
    }

    [Fact]
    public void A_version_that_came_with_an_analysis_is_not_the_default_until_it_is_adopted()
    {
        Append(Study.Freeze(Made.Other));
        Assert.Equal((Recordings.Electric, Recordings.Electric), (Study.Default(), Study.Named("ELECTRIC-2009")));
        Append(Study.Adopt(Made.Other));
        Assert.Equal(Made.Other, Study.Default());
    }

    [Fact]
    public void A_planned_protocol_changes_only_with_the_plan()
    {
        Plan(Usual);
        Assert.Contains("amend", Refusal(() => Study.Adopt(Made.Other)));
    }

    [Fact]
    public void A_file_takes_the_plans_markers_in_any_letter_case()
    {
        var plan = Made.Plan with { Markers = new("S 1") };
        Assert.All([new TrialLayout(), new("s 1", "sham-on")], asked => Assert.Equal(plan.Markers, Planning.Hold(plan, plan.Protocol, asked)));
    }
}
