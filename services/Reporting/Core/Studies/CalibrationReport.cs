using Lims.Contracts;
using Lims.Contracts.Events;
using Lims.Reporting.Core.Figures;
using Lims.Reporting.Core.Pages;
using OxyPlot;
using OxyPlot.Axes;

namespace Lims.Reporting.Core.Studies;

internal sealed record Rate(int Hits, int Decisions, double Share, double? Low, double? High)
{
    public override string ToString() => $"{100 * Share:0.0}%{(Low is null ? "" : $" ({100 * Low:0.0} to {100 * High:0.0})")}";
}

/// <summary>The size is the planted response's rms as a share of the EEG's, or the share of the alpha amplitude that goes.</summary>
internal sealed record Power(double Size, int Trials, Rate Verdict, Rate PublishedRule, ResponseKind Kind, IReadOnlyDictionary<Family, Rate> Families);

/// <summary>How a protocol behaves on resting EEG: its false alarms, and its power for planted responses.</summary>
/// <param name="CalibratedP">The recurrence family's own p, and <paramref name="VerdictP"/> the one that decides; both per stimulus.</param>
/// <param name="Power">The bursts among <paramref name="Responses"/>.</param>
internal sealed record ProtocolCalibration(
    string Protocol, int People, int Placements, int Flips, double Alpha, bool Simulated, Rate PublishedRule, Rate SingleTest, Rate CalibratedP, Rate Verdict,
    IReadOnlyList<Power> Power, IReadOnlyList<string> Notes, Rate VerdictP, IReadOnlyDictionary<Family, Rate> Families, IReadOnlyList<Power> Responses)
{
    public IEnumerable<string[]> FalseAlarms()
    {
        static string[] Row(string what, Rate rate) => [what, $"{rate}", $"{rate.Hits:N0} of {rate.Decisions:N0}"];
        yield return Row("The published rule is met", PublishedRule);
        yield return Row("A single test passes", SingleTest);
        foreach (var (family, rate) in Families) yield return Row($"The {family.Name()} family's p is at most {Alpha}", rate);
        if (Families.Count > 1) yield return Row($"The p over all families is at most {Alpha}", VerdictP);
        yield return Row("The verdict is a response", Verdict);
    }

    public string[] PowerHeads() =>
        ["Planted", "Size", "Trials", "Found by the verdict", .. Families.Keys.Select(family => $"By {family.Name()}"), "Published rule met"];

    public IEnumerable<string[]> PowerRows() => Responses.Select(power => (string[])
    [
        power.Kind.Name(), $"{power.Size}", $"{power.Trials}", $"{power.Verdict}",
        .. power.Families.Values.Append(power.PublishedRule).Select(rate => $"{100 * rate.Share:0}%"),
    ]);
}

internal static class CalibrationReport
{
    public static string[] FalseAlarmHeads { get; } = ["With no stimulus", "Rate (95% interval)", "Count"];

    public static Report Render(ProtocolCalibration found)
    {
        var page = new ReportPage();
        var subtitle = $"{Words.Count(found.People, "recording")}, each with {found.Placements} placements of the trial grid";
        return page.Finish($"Calibration of {found.Protocol}", subtitle, Html.Of($"""
            {ReportPage.SimulatedBanner(found.Simulated)}
            <h2>False alarms</h2>{Html.Table(FalseAlarmHeads, found.FalseAlarms())}
            <h2>Power</h2>{Html.Table(found.PowerHeads(), found.PowerRows())}
            {page.Place(Plot(found))}
            <ul class="note">{found.Notes.Select(note => Html.Of($"<li>{note}</li>"))}</ul>
            """));
    }

    private static Figure Plot(ProtocolCalibration found) => new(
        "Power by number of trials", "With 95% intervals by person. The dotted line is the rate of false alarms.",
        Figure.Grid([.. Enum.GetValues<ResponseKind>().Select(kind => Panel(found, kind))], 3, 313, 280, found.Simulated));

    private static PlotModel Panel(ProtocolCalibration found, ResponseKind kind)
    {
        var responses = found.Responses.Where(power => power.Kind == kind).ToList();
        var plot = Plots.New(kind.Name()).X("Trials", 0, 1.1 * responses.Select(power => power.Trials).DefaultIfEmpty(10).Max())
            .With(AxisPosition.Left, "Responses found (%)", new LinearAxis { Minimum = 0, Maximum = 115, MajorStep = 20 }).Level(100 * found.Verdict.Share);
        OxyColor[] colours = [Plots.Blue, Plots.Vermilion, Plots.Green, Plots.Grey];
        foreach (var (index, size) in responses.GroupBy(power => power.Size).Index())
        {
            var colour = colours[index % colours.Length];
            DataPoint At(Power power, double? share) => new(power.Trials + (0.3 * index), 100 * (share ?? power.Verdict.Share));
            plot.Line(size.Select(power => At(power, null)), colour, $"size {size.Key}").Dots(size.Select(power => At(power, null)), colour, 3)
                .Line(size.SelectMany(power => new[] { At(power, power.Verdict.Low), At(power, power.Verdict.High), DataPoint.Undefined }), colour,
                    thickness: 0.8);
        }
        return plot;
    }
}
