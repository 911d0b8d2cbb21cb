using Lims.Contracts.Events;
using Lims.Reporting.Core.Figures;
using Lims.Reporting.Core.Pages;
using Lims.Signals;
using OxyPlot;
using OxyPlot.Axes;

namespace Lims.Reporting.Core.Studies;

internal sealed class DcStudyReport(ReportPage page, DcStudy study, bool simulated)
{
    private const int MostMaps = 12;

    public static string[] Heads(string of, string mean) => ["Event", of, "People", mean, "95% interval"];

    public static object[] Cells(GroupValue value) =>
        [value.Marker, value.Of, value.People, $"{value.Mean:0.0}", value.Low is null ? "–" : $"{value.Low:0.0} to {value.High:0.0}"];

    public Html Body() => Html.Of($"""
        {(study.Shifts.Count == 0 ? Html.Empty : Shifts())}
        {Section("Gradients", Heads("Between", "Mean"), study.Gradients)}
        {Section("Seizures with a side", Heads("What", "Mean"), study.Seizures)}
        {(study.Sides is { } sides ? Sides(sides) : Html.Empty)}
        """);

    private static Html Section(string title, string[] heads, IReadOnlyList<GroupValue> values) =>
        values.Count == 0 ? Html.Empty : Html.Of($"<h2>{title}</h2>{Html.Table(heads, values.Select(Cells))}");

    private static Html Sides(SideAgreement sides) => Html.Of($"""
        <h2>Lateralisation against the known side</h2>
        {Html.Table(["", "Correct", "Wrong", "Undetermined"],
        [
            ["Seizures", sides.Right, sides.Wrong, sides.Seizures - sides.Right - sides.Wrong],
            ["People", sides.PeopleRight, sides.PeopleWrong, ""],
        ])}
        <p class="note">One person's seizures are not independent, so the p counts people.</p>
        """);

    private Html Shifts()
    {
        var manoeuvres = study.Shifts.GroupBy(shift => shift.Marker).Take(MostMaps).ToList();
        return Html.Of($"""
            <h2>Group means of the shifts</h2>
            {page.Place(Means(manoeuvres))}
            {(study.Shifts.Any(shift => Scalp.Place(shift.Of) is not null) ? page.Place(Maps(manoeuvres)) : Html.Empty)}
            <details><summary>Each lead</summary>{Html.Table(Heads("Lead", "Mean (µV)"), study.Shifts.Select(Cells))}</details>
            """);
    }

    private Figure Means(List<IGrouping<string, GroupValue>> manoeuvres)
    {
        var plots = manoeuvres.Select(manoeuvre =>
        {
            var leads = manoeuvre.OrderByDescending(lead => Math.Abs(lead.Mean)).Take(24).ToList();
            var (from, to) = Plots.Around(leads.SelectMany(lead => new[] { 0, lead.Low ?? lead.Mean, lead.High ?? lead.Mean }));
            return Plots.New(manoeuvre.Key).With(AxisPosition.Bottom, "Lead", Plots.Categories(leads.ConvertAll(lead => lead.Of)))
                .Y("Shift (µV)", from, to).Level(0)
                .Spans(leads.Select((lead, place) => ((double)place, lead.Low ?? lead.Mean, lead.High ?? lead.Mean)), Plots.Blue)
                .Dots(leads.Select((lead, place) => new DataPoint(place, lead.Mean)), Plots.Blue, 3.5).Named("mean");
        });
        return new(
            "The mean shift at each lead", "Over people, with its uncorrected 95% interval. Up to 24 leads are shown, the largest first.",
            Figure.Grid([.. plots], 1, 940, 220, simulated));
    }

    private Figure Maps(List<IGrouping<string, GroupValue>> manoeuvres)
    {
        var reach = Math.Max(1, study.Shifts.Max(shift => Math.Abs(shift.Mean)));
        var maps = manoeuvres.Select(
            manoeuvre => ScalpMap.Of(manoeuvre.Key, manoeuvre.Select(lead => (lead.Of, lead.Mean)), -reach, reach, ScalpMap.Diverging, "Shift (µV)"));
        return new("Mean shifts on the scalp", "On one scale; the nose is up.", Figure.Grid([.. maps], 3, ScalpMap.Width, ScalpMap.Height, simulated));
    }
}
