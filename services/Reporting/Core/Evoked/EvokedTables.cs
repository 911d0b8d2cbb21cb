using Lims.Contracts;
using Lims.Contracts.Events;
using Lims.Contracts.Protocols;
using Lims.Contracts.Trail;
using Lims.Reporting.Core.Pages;
using Lims.Reporting.Core.Results;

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

    public Html Effects() => !Comparisons.Any(c => c.Result.Effects.Count > 0) ? Html.Empty : Html.Table(
        ["Block", "Stimulus", "Lead", "Condition", "Points", "Magnitude (%)", "Latency (ms)", "Duration (ms)"],
        Comparisons.SelectMany(c => c.Result.Effects.Select(e => new object[]
        {
            c.Block.Label, c.Stimulus, e.Lead, e.Condition, e.Points, $"{e.MagnitudePercent:+0.0;−0.0}", $"{e.LatencyMs:0}", $"{e.DurationMs:0}",
        })));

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
