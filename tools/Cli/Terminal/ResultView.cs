using Lims.Contracts;
using Lims.Contracts.Events;
using Lims.Reporting.Core.Erp;
using Lims.Reporting.Core.Evoked;
using Lims.Reporting.Core.Results;
using Lims.Reporting.Core.Verdicts;

namespace Lims.Cli.Terminal;

internal static class ResultView
{
    /// <summary>Prints a result; a failed or cancelled one also ends the command with its reason.</summary>
    public static void Show(this Output output, AnalysisResult result)
    {
        output.Answer(result, () => Describe(output, result));
        if (result.State is AnalysisState.Failed or AnalysisState.Cancelled) throw new RefusedException(result.Summary);
    }

    public static void Describe(this Output output, AnalysisResult result)
    {
        if (result.State is AnalysisState.Failed or AnalysisState.Cancelled) return;
        output.Line($"Analysis {result.Id} under {result.Protocol}{(result.Simulated ? " (simulated data)" : "")}");
        if (result.Outcome is not null) output.Table(EvidenceSection.Heads, EvidenceSection.Rows(result));
        if (result.Blocks is [{ PublishedMethodRan: true }, ..]) output.PublishedMethod(result);
        if (result.Cointegration is { } found) output.Describe(found);
        if (result.Cointegration?.Checks is { } checks) output.Line(checks.Sentence());
        if (result.Dc is { } dc)
        {
            output.Table(
                ["Lead", "Offset (µV)", "Drift (µV/h)"],
                    dc.Channels.Select(lead => new[] { lead.Name, $"{lead.Offset:#,0.0}", $"{lead.DriftPerHour:#,0.0}" }));
            foreach (var sentence in dc.Shifts.Select(shift => shift.Sentence()).Concat(dc.Seizures.Select(seizure => seizure.Sentence())))
                output.Line(sentence);
        }
        output.LostTrials(result.LostTrials);
        output.Warnings(result.Warnings);
        foreach (var size in result.Blocks.SelectMany(block => block.Stimuli.Values).Select(found => found.Size).OfType<ResponseSized>())
            output.Line(size.Sentence());
        output.Line(result.Summary);
        if (result.Report is { } report) output.Line($"Report: {report}");
    }

    public static void Describe(this Output output, CointegrationResult found) => output.Table(
        ["Lead", "KPSS", "Order", "Factor"],
        found.Leads.Select(
            (lead, i) =>
                new[] { lead, string.Join(' ', found.Kpss[i].Select(value => $"{value:0.000}")), found.Orders[i]?.ToString() ?? "none",
                    $"{found.Factors[i]:0.000}" }));

    public static void Warnings(this Output output, IEnumerable<Warning> warnings)
    {
        foreach (var warning in warnings) output.Line($"Warning: {warning.Message}");
    }

    private static void PublishedMethod(this Output output, AnalysisResult result)
    {
        string[] IfAlone(string cell) => result.Outcome is null ? [cell] : [];
        output.Table(
            [
                "Block", "Stimulus", "Clean trials", result.Outcome is null ? "Calibrated p" : "Recurrence p", .. IfAlone("Finding"),
                "Published rule", "Met by chance",
            ],
            result.Blocks.SelectMany(block => block.Stimuli.Select(s => (object[])
            [
                block.Label, s.Key, block.Trials, Words.P(s.Value.PermutationP), .. IfAlone(s.Value.Finding(block.Kind)),
                s.Value.RuleMet ? "met" : "not met", Words.Percent(s.Value.RuleChanceRate),
            ])));
    }

    private static void LostTrials(this Output output, IReadOnlyList<LostTrial> all)
    {
        const int MostListed = 5;
        foreach (var same in all.GroupBy(lost => (lost.Block, lost.How)))
        {
            output.Line($"{same.Key.Block}: {Words.Count(same.Count(), "trial")} {same.Key.How}");
            var reasons = same.GroupBy(lost => lost.Reason, lost => $"{lost.Time:0.#}").ToList();
            foreach (var reason in reasons.Take(MostListed)) output.Line($"  at {Words.List(reason, most: MostListed)} s: {reason.Key}");
            if (reasons.Count > MostListed)
                output.Line($"  and {reasons.Skip(MostListed).Sum(reason => reason.Count())} more, which --json and the report list");
        }
    }
}
