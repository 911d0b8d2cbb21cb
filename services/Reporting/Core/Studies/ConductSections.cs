using Lims.Contracts.Events;
using Lims.Reporting.Core.Pages;
using Lims.Reporting.Core.Pooling;

namespace Lims.Reporting.Core.Studies;

/// <summary>The parts of a study's report that tell how it was run.</summary>
internal static class ConductSections
{
    public static Html PlanAndFlow(StudyConduct conduct, TimeStamped? stamp) => Html.Of($"""
        <h2>The plan</h2>
        {(conduct.Plan is { } plan ? Plan(plan, stamp) : Exploratory)}
        <h2>From enrolled to analysed</h2>
        {Diagram(conduct.Flow)}
        """);

    public static Html Diagram(IEnumerable<FlowStep> flow) => Html.Of($"<ol class=\"flow\" aria-label=\"The flow of people\">{flow.Select(Step)}</ol>");

    public static Html Departures(StudyConduct conduct) => Html.Of($"""
        <h2>Departures and doubts</h2>
        {(conduct.Disclosures.Count == 0
            ? Html.Of($"<p>There is no departure, and no recording has a doubt.</p>")
            : Html.Table(["", "Subject", "Recording", "Kind", "What"], conduct.Disclosures.Select(Cells)))}
        """);

    private static Html Exploratory => Html.Of($"""
        <p>None was registered, so the study is exploratory. Nothing fixed its size, its markers or the moment of asking, and no p allows for those choices.</p>
        """);

    private static object?[] Cells(Disclosure one) =>
    [
        one.IsDeparture ? Html.Strong("departure") : "doubt", one.Subject, one.Recording is { } id ? Html.Code(id) : null,
        Html.Of($"<span class=\"whole\">{one.Kind}</span>"), one.Message,
    ];

    private static Html Plan(RegisteredPlan plan, TimeStamped? stamp) => Html.Facts(
    [
        .. plan.Plan.Terms.Select(term => (term.Term, (object?)term.Value)),
        ("Registered", $"version {plan.Version}, on {DateTimeOffset.Parse(plan.Time):u} by {plan.Actor}"),
        ("Trusted time", stamp is null ? "none; the time above is the lab's own" : $"{DateTimeOffset.Parse(stamp.Time):u}, by {stamp.Authority}"),
        ("Its hash", Html.Code(plan.Event.Hash)),
    ]);

    private static Html Step(FlowStep step)
    {
        var lost = step.Lost.Count == 0 ? Html.Empty : Html.Of($"<ul>{step.Lost.Select(loss => Html.Of($"<li>{Flow.InWords(loss)}</li>"))}</ul>");
        return Html.Of($"<li><div>{lost}</div><p><strong>{step.People:N0}</strong> {step.Stage}</p></li>");
    }
}
