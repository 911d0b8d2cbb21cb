using Lims.Contracts;
using Lims.Contracts.Events;
using Lims.Reporting.Core.Erp;
using Lims.Reporting.Core.Evoked;
using Lims.Reporting.Core.Results;

namespace Lims.Cli.Terminal;

internal static class ResultView
{
    /// <summary>Prints a result; a failed one also ends the command with its reason.</summary>
    public static void Show(this Output output, AnalysisResult result)
    {
        output.Answer(result, () => Describe(output, result));
        if (result.State == AnalysisState.Failed) throw new RefusedException(result.Summary);
    }

    public static void Describe(this Output output, AnalysisResult result)
    {
        if (result.State == AnalysisState.Failed) return;
        output.Line($"Analysis {result.Id} under {result.Protocol}{(result.Simulated ? " (simulated data)" : "")}");
        if (result.Blocks.Count > 0)
        {
            output.Table(
                ["Block", "Stimulus", "Trials", "Calibrated p", "Finding", "Published rule", "Met by chance"],
                result.Blocks.SelectMany(block => block.Stimuli.Select(s => new object[]
                {
                    block.Label, s.Key, block.Trials, Words.P(s.Value.PermutationP), s.Value.Finding(block.Kind),
                    s.Value.RuleMet ? "met" : "not met", Words.Percent(s.Value.RuleChanceRate),
                })));
        }
        if (result.Cointegration is { } found) output.Describe(found);
        if (result.Dc is { } dc)
        {
            output.Table(
                ["Lead", "Offset (µV)", "Drift (µV/h)"], dc.Channels.Select(lead => new[] { lead.Name, $"{lead.Offset:#,0.0}", $"{lead.DriftPerHour:#,0.0}" }));
            foreach (var sentence in dc.Shifts.Select(shift => shift.Sentence()).Concat(dc.Seizures.Select(seizure => seizure.Sentence())))
                output.Line(sentence);
        }
        output.Warnings(result.Warnings);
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
}
