using Lims.Contracts;
using Lims.Contracts.Events;
using Lims.Reporting.Core.Figures;
using Lims.Reporting.Core.Pages;
using Lims.Signals;
using OxyPlot;
using OxyPlot.Axes;

namespace Lims.Reporting.Core.Studies;

internal sealed class FactorStudyReport(ReportPage page, IReadOnlyList<string> leads, StudyResult result)
{
    public const string UncorrectedP = "p (uncorrected)";

    private FactorStudy Study => result.Factors!;

    public Html Body() => Study.Groups.Count == 0 ? Reliability() : Html.Of($"""
        {Reliability()}{Paired()}{Groups()}{page.Place(Means())}{Anova()}{Comparisons()}{Manova()}{ByLead()}{AcrossLeads()}
        {(leads.Any(lead => Scalp.Place(lead) is not null) ? Html.Of($"{page.Place(Maps())}{page.Place(Pooled())}") : Html.Empty)}
        """);

    private static string Signed(double value) => $"{value:+0.000;−0.000;0.000}";

    private static Html Section<T>(string title, object[] heads, IReadOnlyList<T> rows, Func<T, object[]> cells) =>
        rows.Count == 0 ? Html.Empty : Html.Of($"<h2>{title}</h2>{Html.Table(heads, rows.Select(cells))}");

    private Html Reliability() => Study.Reliability is not { } checks ? Html.Empty : Html.Of($"""
        <h2>What the factor is worth</h2>
        {Html.Facts(
            ("Mean factor, all trials", $"{checks.MeanFactor:0.000} in {Words.Count(checks.Recordings, "recording")}"),
            ("With shifted cues", checks.MeanWithShiftedCues?.ToString("0.000")),
            ("From half of the trials", $"{checks.MeanOfHalves:0.000}"),
            ("Odd against even trials", checks.SplitHalf is { } halves ? PeopleSections.InWords(halves) : null))}
        <p class="note">What the same EEG gives with shifted cues is no property of the response to the cue.</p>
        """);

    private Html Paired() => Section(
        "Exposed less off, within each person",
        ["Exposure", "People", "Difference", "95% interval", "t", UncorrectedP, "Wilcoxon's p (uncorrected)"], Study.Paired,
        c => [c.Exposure, c.People, Signed(c.Difference), $"{c.Low:0.000} to {c.High:0.000}", $"{c.T:0.00}", Html.Strong(Words.P(c.P)), Words.P(c.WilcoxonP)]);

    private Html Groups() => Section(
        "The aggregate factor by group", ["Exposure", "Sex", "Recordings", "Mean", "SD"], Study.Groups,
        g => [g.Exposure, g.Sex, g.Recordings, $"{g.Mean:0.000}", g.Sd?.ToString("0.000") ?? "–"]);

    private Html Anova() => Section(
        "ANOVA of the aggregate factor (type III)", ["Term", "Sum of squares", "df", "F", UncorrectedP], Study.Anova,
        t => [t.Term, $"{t.SumOfSquares:0.0000}", $"{t.Df}, {t.ErrorDf}", $"{t.F:0.00}", Words.P(t.P)]);

    private Html Comparisons() => Section(
        "Comparisons of marginal means", ["Term", "Comparison", "Difference", "Standard error", "Bonferroni p"], Study.Comparisons,
        c => [c.Term, $"{c.First} less {c.Second}", Signed(c.Difference), $"{c.StandardError:0.000}", Words.P(c.BonferroniP)]);

    private Html Manova() => Section(
        "MANOVA of the leads' factors", ["Term", "Pillai's trace", "df", "F", UncorrectedP], Study.Manova,
        t => [t.Term, $"{t.Pillai:0.000}", $"{t.Df}, {t.ErrorDf}", $"{t.F:0.00}", Words.P(t.P)]);

    private Html ByLead() => Section(
        "The p of each lead, uncorrected", ["Lead", .. Study.ByLead.Select(t => t.Term).Distinct()], [.. Study.ByLead.GroupBy(t => t.Of)],
        lead => [lead.Key, .. lead.Select(t => Words.P(t.P))]);

    private Html AcrossLeads() => Section<RepeatedMeasures>(
        "Repeated-measures ANOVA across leads", ["df", "F", UncorrectedP, "ε", "Greenhouse-Geisser p"], Study.AcrossLeads is { } across ? [across] : [],
        t => [$"{t.Df}, {t.ErrorDf}", $"{t.F:0.00}", Words.P(t.P), $"{t.Epsilon:0.000}", Words.P(t.GreenhouseGeisserP)]);

    private Figure Means()
    {
        var exposures = Study.Groups.Select(group => group.Exposure).Distinct().ToList();
        double Error(GroupMean group) => (group.Sd ?? 0) / Math.Sqrt(group.Recordings);
        var (from, to) = Plots.Around(Study.Groups.SelectMany(group => new[] { group.Mean - Error(group), group.Mean + Error(group) }));
        var plot = Plots.New().With(AxisPosition.Bottom, "Exposure", Plots.Categories(exposures)).Y("Aggregate cointegration factor", from, to);
        var sexes = Study.Groups.GroupBy(group => group.Sex).ToList();
        (OxyColor, MarkerType)[] looks =
            [(Plots.Vermilion, MarkerType.Circle), (Plots.Blue, MarkerType.Square), (Plots.Green, MarkerType.Triangle), (Plots.Grey, MarkerType.Diamond)];
        foreach (var (index, (sex, (colour, shape))) in sexes.Zip(looks).Index())
        {
            DataPoint At(GroupMean group, int errors) =>
                new(exposures.IndexOf(group.Exposure) + (0.14 * (index - ((sexes.Count - 1) / 2.0))), group.Mean + (errors * Error(group)));
            plot.Line(sex.SelectMany(group => new[] { At(group, -1), At(group, 1), DataPoint.Undefined }), colour)
                .Dots(sex.Select(group => At(group, 0)), colour, 4, sex.Key, shape);
        }
        return new("Group means", "Mean and standard error, by exposure and sex.",
            Figure.Grid([plot], 1, 470, 300, result.Simulated));
    }

    private Figure Maps()
    {
        var (from, to) =
            (Math.Floor(10 * Study.LeadMeans.Min(lead => lead.Mean)) / 10, Math.Max(0.1, Math.Ceiling(10 * Study.LeadMeans.Max(lead => lead.Mean)) / 10));
        var maps = Study.LeadMeans.GroupBy(lead => lead.Exposure)
            .Select(exposure =>
                ScalpMap.Of(exposure.Key, exposure.Select(lead => (lead.Lead, lead.Mean)), Math.Min(from, to - 0.1), to, ScalpMap.Sequential, "Mean factor"));
        return new("Mean factors on the scalp", "By exposure, on one scale; the nose is up.",
            Figure.Grid([.. maps], 3, ScalpMap.Width, ScalpMap.Height, result.Simulated));
    }

    private Figure Pooled()
    {
        const double Cut = 0.075;
        var recordings = Study.Groups.GroupBy(group => group.Exposure).ToDictionary(same => same.Key, same => same.Sum(group => group.Recordings));
        var means = Study.LeadMeans.GroupBy(lead => lead.Lead)
            .Select(same => (same.Key, Mean: same.Sum(lead => lead.Mean * recordings[lead.Exposure]) / same.Sum(lead => recordings[lead.Exposure]))).ToList();
        var map = ScalpMap.Of("All recordings", means, 0, 2 * Cut, new(ScalpMap.Diverging.Colors[6], ScalpMap.Diverging.Colors[^4]), "Mean factor");
        var above = means.Where(lead => lead.Mean > Cut).Select(lead => lead.Key).ToList();
        return new(
            "The pooled factors, cut at 7.5%",
            $"Over all exposures, the mean factor is above the paper's cut at {(above.Count == 0 ? "no lead" : Words.List(above, most: 256))}.",
            Figure.Grid([map], 1, ScalpMap.Width, ScalpMap.Height, result.Simulated));
    }
}
