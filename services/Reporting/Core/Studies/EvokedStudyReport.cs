using Lims.Contracts;
using Lims.Contracts.Events;
using Lims.Contracts.Protocols;
using Lims.Reporting.Core.Evoked;
using Lims.Reporting.Core.Figures;
using Lims.Reporting.Core.Pages;
using OxyPlot;
using OxyPlot.Axes;

namespace Lims.Reporting.Core.Studies;

internal sealed class EvokedStudyReport(ReportPage page, EvokedProtocol protocol, StudyResult result)
{
    private const int MostDots = 5000;

    private EvokedStudy Study => result.Evoked!;

    public Html Body() => Html.Of($"""
        <h2>Responders by field strength</h2>
        {Html.Table(["Strength", "Of", "Calibrated test", "By chance", "p (uncorrected)", "Published rule", "By chance"], Study.Responders.Select(Cells))}
        <p class="note">A responder has a response at onset or offset. This table counts blocks and recordings, as the papers do.
        The p is the binomial chance of at least so many by the calibrated test.
        What chance gives under the published rule is summed from each cascade's own chance rate.</p>
        <h2>The cascade of each subject</h2>
        {Cascades()}
        <p class="note">{CascadeRow.Legend} NE, no effect, means that the rule is not met; the P<sub>FW</sub> of fewer effects follows in brackets.
        An asterisk marks a sham on which the same tests gave enough effects for the rule: a false positive.
        {(Study.ShamRate is { } rate ? $"On the sham blocks, {Study.ShamPasses} of the same {Study.ShamTests} tests passed: a rate of {rate:0.0000}." : "")}</p>
        {(Study.Timing.Count == 0 ? Html.Empty : Effects())}
        {(Study.Linear is { } linear ? Linear(linear) : Html.Empty)}
        """);

    public static object[] Cells(Responders row) =>
    [
        row.Strength ?? "all", Words.Count(row.Of, row.Strength is null ? "recording" : "block"),
        row.Calibrated, $"{row.CalibratedByChance:0.0#}", Words.P(row.P), row.ByRule, $"{row.ByRuleByChance:0.0#}",
    ];

    private static string Pfw(FamilyWise pooled) => pooled.Pfw < 0.0005 ? "<0.001" : pooled.Pfw?.ToString("0.000") ?? "–";

    private static Html Linear(LinearStudy linear) => Html.Of($"""
        <h2>The linear analysis</h2>
        <p>On the voltage itself, the rule's count was passed at some lead in {linear.FamilyWise.Count} of {Words.Count(linear.Comparisons, "comparison")}.
        {(linear.ShamRate is { } rate ? $"On the sham blocks, {linear.ShamPasses} of {linear.ShamTests} such tests passed: a rate of {rate:0.0000}." : "")}</p>
        {(linear.FamilyWise.Count == 0 ? Html.Empty : Html.Table(
            ["Subject", "Block", "Stimulus", "Leads passed", "No. tests", Html.Of($"P<sub>FW</sub>")],
            linear.FamilyWise.Select(one => new object[] { one.Subject, one.Block, one.Stimulus.Name(), one.Effects, one.Tests, Pfw(one) })))}
        """);

    private static string WithSd(double mean, double? sd) => sd is null ? $"{mean:0}" : $"{mean:0} ± {sd:0}";

    private Html Cascades() => Html.Table(
        ["Subject", "Strength", "Stimulus", .. protocol.Rule.Conditions.Select(CascadeRow.Head), "All effects", "No. tests", Html.Of($"P<sub>FW</sub>"),
            "Passed on the sham", protocol.Verdict is null ? "Calibrated p (uncorrected)" : "The verdict's p (uncorrected)"],
        result.Entries.SelectMany(entry => entry.Cascades).Zip(Study.FamilyWise, (cascade, pooled) => (object[])
        [
            pooled.Subject, Html.Of($"<span class=\"whole\">{cascade.Strength}</span>"), cascade.Comparison.Stimulus.Name(),
            .. CascadeRow.Cells(protocol, [.. cascade.Effects.Select(effect => (effect.Lead, effect.Condition))]),
            pooled.Tests, cascade.RuleMet ? Pfw(pooled) : pooled.Pfw is null ? "NE" : $"NE ({Pfw(pooled)})",
            cascade.ShamTests == 0 ? "–" : $"{cascade.ShamPasses} of {cascade.ShamTests}{(cascade.ShamPasses >= protocol.Rule.EffectsNeeded ? "*" : "")}",
            Words.P(cascade.P) + (cascade.Outcome == VerdictOutcome.AlsoInSham ? ", also in the sham" : ""),
        ]));

    private Html Effects() => Html.Of($"""
        <h2>Latency, duration and magnitude</h2>
        {Html.Table(["By", "Group", "Effects", "Latency (ms)", "Duration (ms)"], Study.Timing.Concat(Study.TimingByStrength ?? []).Select(t => new object[]
        {
            t.By, t.Group, t.Effects, WithSd(t.LatencyMs, t.LatencySd), WithSd(t.DurationMs, t.DurationSd),
        }))}
        {(Study.Magnitudes is not { } sizes ? Html.Empty : Html.Table(
            ["Group", "Effects", "Size of the magnitude (%)"], sizes.Select(size => new object[] { size.Group, size.Effects, WithSd(size.Percent, size.Sd) })))}
        <p class="note">Mean ± SD over the cascade's effects; one that both rises and falls counts as two. Effects that are due to chance lie in the
        tested window too, so these figures are no evidence of a response.</p>
        {page.Place(Magnitudes())}
        """);

    private Figure Magnitudes()
    {
        var subjects = result.Entries.Select(entry => entry.Subject).Distinct().ToList();
        var effects = result.Entries.SelectMany(
            entry => entry.Cascades.SelectMany(c =>
                c.Effects.SelectMany(whole => whole.Apart, (_, part) => (entry.Subject, c.Comparison.Stimulus, Effect: part))))
            .ToList();
        var places = subjects.Index().ToDictionary(subject => subject.Item, subject => subject.Index);
        var reach = 1.3 * effects.Max(e => Math.Abs(e.Effect.MagnitudePercent));
        var plots = protocol.Epochs.Stimuli.Select(stimulus =>
        {
            IEnumerable<DataPoint> Of(Measure measure) => Thinned(effects.Where(e => e.Stimulus == stimulus && e.Effect.Condition.Measure == measure)
                .Select(e => new DataPoint(places[e.Subject] + (measure == Measure.R ? -0.12 : 0.12), e.Effect.MagnitudePercent)));
            var axis = new LinearAxis
            {
                Minimum = -0.7,
                Maximum = subjects.Count - 0.3,
                MajorStep = Math.Ceiling(subjects.Count * (subjects.Max(name => name.Length) + 1) / 110.0),
                LabelFormatter = place => subjects.ElementAtOrDefault((int)Math.Round(place)) ?? "",
            };
            return Plots.New($"Field {stimulus.Name()}").With(AxisPosition.Bottom, "Subject", axis).Y("Magnitude (%)", -reach, reach).Level(0)
                .Dots(Of(Measure.R), Plots.Vermilion, 3, "%R").Dots(Of(Measure.D), Plots.Blue, 3.5, "%D", MarkerType.Triangle);
        });
        return new("The magnitude of each effect", "100 (E − C) / ((E + C) / 2) over the effect's significant points, for all strengths together.",
            Figure.Grid([.. plots], 1, 940, 250, result.Simulated));

        // Of thousands, a dot that another would cover is not drawn; each cell is about as wide as a dot's radius.
        IEnumerable<DataPoint> Thinned(IEnumerable<DataPoint> dots) =>
            effects.Count <= MostDots ? dots : dots.DistinctBy(dot => (Math.Round(300 * dot.X / subjects.Count), Math.Round(30 * dot.Y / reach)));
    }
}
