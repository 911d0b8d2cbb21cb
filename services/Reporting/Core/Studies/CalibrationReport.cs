using Lims.Contracts;
using Lims.Reporting.Core.Figures;
using Lims.Reporting.Core.Pages;
using OxyPlot;
using OxyPlot.Axes;

namespace Lims.Reporting.Core.Studies;

internal sealed record Rate(int Hits, int Decisions, double Share, double? Low, double? High)
{
    public override string ToString() => $"{100 * Share:0.0}%{(Low is null ? "" : $" ({100 * Low:0.0} to {100 * High:0.0})")}";
}

/// <summary>The size is the planted burst's rms as a share of the EEG's.</summary>
internal sealed record Power(double Size, int Trials, Rate Verdict, Rate PublishedRule);

/// <summary>How a protocol behaves on resting EEG: its false alarms, and its power for a planted response.</summary>
internal sealed record ProtocolCalibration(
    string Protocol, int People, int Placements, int Flips, double Alpha, bool Simulated, Rate PublishedRule, Rate SingleTest, Rate CalibratedP, Rate Verdict,
    IReadOnlyList<Power> Power, IReadOnlyList<string> Notes)
{
    public IEnumerable<string[]> FalseAlarms()
    {
        static string[] Row(string what, Rate rate) => [what, $"{rate}", $"{rate.Hits:N0} of {rate.Decisions:N0}"];
        yield return Row("The published rule is met", PublishedRule);
        yield return Row("A single test passes", SingleTest);
        yield return Row($"The calibrated p is at most {Alpha}", CalibratedP);
        yield return Row("The verdict is a response", Verdict);
    }

    public IEnumerable<string[]> PowerRows() =>
        Power.Select(power => new[] { $"{power.Size}", $"{power.Trials}", $"{power.Verdict}", $"{power.PublishedRule}" });
}

internal static class CalibrationReport
{
    public static string[] FalseAlarmHeads { get; } = ["With no stimulus", "Rate (95% interval)", "Count"];

    public static string[] PowerHeads { get; } = ["Planted size", "Trials", "Found by the verdict", "Published rule met"];

    public static Report Render(ProtocolCalibration found)
    {
        var page = new ReportPage();
        var subtitle = $"{Words.Count(found.People, "recording")}, each with {found.Placements} placements of the trial grid";
        return page.Finish($"Calibration of {found.Protocol}", subtitle, Html.Of($"""
            {ReportPage.SimulatedBanner(found.Simulated)}
            <h2>False alarms</h2>{Html.Table(FalseAlarmHeads, found.FalseAlarms())}
            <h2>Power</h2>{Html.Table(PowerHeads, found.PowerRows())}
            {page.Place(Plot(found))}
            <ul class="note">{found.Notes.Select(note => Html.Of($"<li>{note}</li>"))}</ul>
            """));
    }

    private static Figure Plot(ProtocolCalibration found)
    {
        var plot = Plots.New().X("Clean trials", 0, 1.1 * found.Power.Select(power => power.Trials).DefaultIfEmpty(10).Max())
            .With(AxisPosition.Left, "Responses found (%)", new LinearAxis { Minimum = 0, Maximum = 112, MajorStep = 20 }).Level(100 * found.Verdict.Share);
        OxyColor[] colours = [Plots.Blue, Plots.Vermilion, Plots.Green, Plots.Grey];
        foreach (var (index, size) in found.Power.GroupBy(power => power.Size).Index())
        {
            var colour = colours[index % colours.Length];
            DataPoint At(Power power, double? share) => new(power.Trials + (0.3 * index), 100 * (share ?? power.Verdict.Share));
            plot.Line(size.Select(power => At(power, null)), colour, $"{size.Key} × the EEG's rms").Dots(size.Select(power => At(power, null)), colour, 3)
                .Line(size.SelectMany(power => new[] { At(power, power.Verdict.Low), At(power, power.Verdict.High), DataPoint.Undefined }), colour,
                    thickness: 0.8);
        }
        return new("Power by number of trials", "With 95% intervals by person. The dotted line is the rate of false alarms.",
            Figure.Grid([plot.Key(OxyPlot.Legends.LegendPosition.TopLeft)], 1, 620, 340, found.Simulated));
    }
}
