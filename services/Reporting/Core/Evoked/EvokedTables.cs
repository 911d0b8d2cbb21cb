using Lims.Contracts;
using Lims.Contracts.Events;
using Lims.Contracts.Protocols;
using Lims.Contracts.Trail;
using Lims.Reporting.Core.Pages;
using Lims.Reporting.Core.Results;
using Lims.Reporting.Core.Studies;

namespace Lims.Reporting.Core.Evoked;

/// <summary>The tables of a recurrence analysis.</summary>
internal sealed class EvokedTables(AnalysisHistory history, EvokedProtocol protocol, AnalysisResult result)
{
    private IEnumerable<(BlockResult Block, string Stimulus, StimulusResult Result)> Comparisons =>
        result.Blocks.SelectMany(block => block.Stimuli.Select(stimulus => (block, stimulus.Key, stimulus.Value)));

    /// <summary>Where families decide, their table has the findings.</summary>
    public Html Decisions() => Html.Table(
        ["Block", "Stimulus", "Clean trials", "Calibrated p", .. IfAlone("Corrected p", "Finding"), "Published rule", "Rule met by chance"],
        Comparisons.Select(c => (object[])
        [
            c.Block.Label, c.Stimulus, c.Block.Trials, Words.P(c.Result.PermutationP),
            .. IfAlone(c.Result.AdjustedP is { } p ? Html.Strong(Words.P(p)) : "–", c.Result.Finding(c.Block.Kind)),
            c.Result.RuleMet ? "met" : "not met", Words.Percent(c.Result.RuleChanceRate),
        ]));

    public Html Cascade() => Html.Table(
        ["Block", "Stimulus", .. protocol.Rule.Conditions.Select(CascadeRow.Head), "All effects", "No. tests"],
        Comparisons.Select(c =>
            (object[])[c.Block.Label, c.Stimulus, .. CascadeRow.Cells(protocol, [.. c.Result.Effects.Select(e => (e.Lead, e.Condition))]), c.Result.Tests]));

    /// <summary>An effect that both rises and falls has a row for each.</summary>
    public Html Effects() => !Comparisons.Any(c => c.Result.Effects.Count > 0) ? Html.Empty : Html.Table(
        ["Block", "Stimulus", "Lead", "Condition", "Points", "Magnitude (%)", "Latency (ms)", "Duration (ms)"],
        from effect in history.Own.All<EffectMeasured>()
        from part in StudyEntries.EffectOf(effect).Apart.Index()
        let points = effect.Intervals?[part.Index].Points ?? PointsOf(effect)
        select new object[]
        {
            effect.Comparison.Block, effect.Comparison.Stimulus.Name(), effect.Lead, effect.Condition, points,
            $"{part.Item.MagnitudePercent:+0.0;−0.0}", $"{part.Item.LatencyMs:0}", $"{part.Item.DurationMs:0}",
        });

    public Html SteadyState() => protocol.Linear is not { SteadySeconds: { } on, SteadyControlSeconds: { } off } ? Html.Empty : Html.Of($"""
        <p class="note">The steady state: the rms at {on[0]}–{on[1]} s after the marker against that at {off[0]}–{off[1]} s. No p is corrected.</p>
        {Html.Table(["Block", .. protocol.Leads.Select(lead => $"{lead} rms")], history.Own.All<SteadyStateCompared>().Select(steady => (object[])
        [
            steady.Block, .. steady.Leads.Select(l => Html.Of($"{l.RmsFieldMicrovolts:0.0} / {l.RmsControlMicrovolts:0.0}<br>p = {Words.P(l.P)}")),
        ]))}
        """);

    public Html Linear() => Html.Table(
        ["Block", "Stimulus", "Calibrated p", .. protocol.Leads.Select(lead => $"{lead} rms")],
        history.Own.All<VoltageCompared>().Select(linear => (object[])
        [
            linear.Comparison.Block, linear.Comparison.Stimulus.Name(), Words.P(linear.P),
            .. linear.Leads.Select(lead => Html.Of($"{lead.RmsStimulusMicrovolts:0.0} / {lead.RmsControlMicrovolts:0.0}<br>p = {Words.P(lead.RmsP)}")),
        ]));

    public Html Artifacts() => Html.Of($"""
        {ArtifactTable()}
        <p class="note">In µV. The last three are the larger of onset and offset, beyond what the control epoch shows.</p>
        """);

    private int PointsOf(EffectMeasured effect) =>
        history.Own.All<LeadTested>().Single(test => (test.Comparison, test.Condition, test.Lead) == (effect.Comparison, effect.Condition, effect.Lead)).Points;

    private object[] IfAlone(params object[] cells) => protocol.Verdict is null ? cells : [];

    private Html ArtifactTable() => Html.Table(
        ["Block", "Lead", "Background rms", "Pickup, on", "Pickup, off", "Pickup left", "Spike", "Spike's tail"],
        history.Own.All<ArtifactsMeasured>().SelectMany(block => block.Leads.Select(lead => (object[])
        [
            block.Block, lead.Lead,
            .. new[]
            {
                lead.BackgroundMicrovolts, lead.PickupOnMicrovolts, lead.PickupOffMicrovolts, lead.Stimuli.Max(s => s.PickupResidueMicrovolts),
                lead.Stimuli.Max(s => s.SpikeMicrovolts), lead.Stimuli.Max(s => s.SpikeTailMicrovolts),
            }.Select(value => value?.ToString("0.00") ?? "–"),
        ])));
}
