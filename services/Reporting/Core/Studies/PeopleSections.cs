using Lims.Contracts;
using Lims.Contracts.Events;
using Lims.Reporting.Core.Figures;
using Lims.Reporting.Core.Pages;

namespace Lims.Reporting.Core.Studies;

/// <summary>The primary result of a study in its report, and the second beside it.</summary>
internal sealed class PeopleSections(ReportPage page, StudyResult result, StudyAnalysisRequested request)
{
    public static string[] TestHeads { get; } = ["Strength", "Stimulus", "People", "Mean gain", "95% interval", "p (uncorrected)", "p (corrected)"];

    public static object[] Cells(PeopleTest test) =>
    [
        test.Strength, test.Stimulus.Name(), test.WithSham == test.People ? $"{test.People}" : $"{test.People}, {test.WithSham} with a sham",
        $"{test.Gain:0.00}", test.Low is null ? "–" : $"{test.Low:0.00} to {test.High:0.00}", Words.P(test.P), Words.P(test.AdjustedP),
    ];

    /// <summary>What stands beside the test, in sentences.</summary>
    public static IEnumerable<string> Beside(PeopleResult found)
    {
        foreach (var look in found.Looks)
        {
            yield return $"The planned look at {look.People} people gave {(look.P is { } p ? $"p = {Words.P(p)}" : "no p")} against {look.Alpha}: "
                + $"{(look.Significant ? "" : "not ")}significant.";
        }
        if (found.Trend is { } trend)
        {
            yield return $"Trend over {Words.List(trend.Strengths)}, {(trend.WithinPeople ? "within" : "between")} {Words.People(trend.People)}: "
                + $"the gain changes by {trend.Slope:0.00} from one strength to the next (uncorrected p = {Words.P(trend.P)} for a rise).";
        }
        if (found.Agreement is { } visits) yield return $"Agreement between two visits of {Words.People(visits.Pairs)}: {InWords(visits)}.";
        if (found.Contrast?.Order is { } order) yield return OfOrder(order);
    }

    public static string InWords(Agreement agreement) =>
        $"an intraclass correlation of {agreement.Correlation:0.00} (95% interval {agreement.Low:0.00} to {agreement.High:0.00})";

    public Html Body() => Html.Of($"""
        {(result.Primary is { } primary ? Html.Of($"<h2>The primary result</h2>{Of(primary)}{Figures(primary)}") : Html.Empty)}
        {(result.Second is { } second ? Html.Of($"<h2>The second result (post hoc)</h2>{PostHoc}{Of(second)}") : Html.Empty)}
        """);

    private static Html PostHoc => Html.Of($"""
        <p class="note">This follows all that was decided after a result existed, and takes every recording that stands.
        Its p does not allow for those choices.</p>
        """);

    private static Html Of(PeopleResult found) => Html.Of($"""
        <p>{found.Summary}</p>
        {(found.Tests.Count == 0 ? Html.Empty : Html.Table(TestHeads, found.Tests.Select(Cells)))}
        {Beside(found).Select(sentence => Html.Of($"<p>{sentence}</p>"))}
        """);

    private static string OfOrder(VisitOrder order) => order.ExposedFirst + order.OffFirst == 0
        ? "The order of the visits is not on record, so it is not allowed for; an import states it with --visit."
        : $"Order of the visits: {order.ExposedFirst} were exposed first, and {order.OffFirst} last. " + (
        order is { P: { } p, PeriodP: { } periodP }
            ? $"Allowing for it, the difference is {order.Difference:0.000} (uncorrected p = {Words.P(p)}), "
                + $"and a later visit adds {order.Period:0.000} by itself (uncorrected p = {Words.P(periodP)})."
            : "That is too few to allow for it.");

    private Html Figures(PeopleResult primary)
    {
        var counted = request.Conduct!.Primary.SelectMany(person => person).ToHashSet();
        var entries = request.Entries.Concat(request.Conduct.Others).Where(entry => counted.Contains(entry.Analysis)).ToList();
        var simulated = entries.Exists(entry => entry.Simulated);
        Figure[] figures = primary switch
        {
            { Tests.Count: > 0 } => [PeopleFigures.FieldAndSham(entries, primary.Tests, simulated), PeopleFigures.ByStrength(primary.Tests, simulated)],
            { Contrast: not null } => [PeopleFigures.OffAndExposed(entries, simulated)],
            _ => [],
        };
        return Html.Of($"{figures.Select(page.Place)}");
    }
}
