using Lims.Contracts;
using Lims.Contracts.Events;
using Lims.Contracts.Protocols;
using Lims.Contracts.Trail;
using Lims.Reporting.Core.Evoked;
using Lims.Reporting.Core.Figures;
using Lims.Reporting.Core.Pages;
using Lims.Reporting.Core.Results;
using Lims.Signals;

namespace Lims.Reporting.Core.Verdicts;

/// <summary>What the verdict rests on: each comparison's families, and pictures of the field beside the sham.</summary>
/// <param name="blobs">Null where the signals are gone; the figures are then left out.</param>
internal sealed class EvidenceSection(ReportPage page, AnalysisHistory history, EvokedProtocol protocol, AnalysisResult result, IBlobs? blobs)
{
    public static IReadOnlyList<string> Heads { get; } =
        ["Block", "Stimulus", "Trials", "Waveform p", "Power p", "Recurrence p", "Together", "Corrected", "Beyond sham", "Finding"];

    public static IEnumerable<object[]> Rows(AnalysisResult result) =>
        from block in result.Blocks
        from stimulus in block.Stimuli
        let found = stimulus.Value
        let families = Enum.GetValues<Family>().Select(family => found.Families!.TryGetValue(family, out var figures) ? Words.P(figures.P) : "left out")
        select (object[])
        [
            block.Label, stimulus.Key, block.VerdictTrials!, .. families,
            P(found.VerdictP), P(found.AdjustedP), P(found.BeyondShamP), found.Finding(block.Kind),
        ];

    public Html Body() => Html.Of($"""
        <h2>The evidence</h2>
        {Html.Table(Heads, Rows(result))}
        <p class="note">A p is how often chance alone would give a change this clear. The waveform family sees a wave that repeats in every trial,
        power sees bursts and drops of any phase, and recurrence sees what the published method looks for. "Together" allows for looking at all three,
        and "corrected" also for every field block and stimulus; that one decides, at {protocol.Permutation.Alpha}. "Beyond sham" is the p that the
        field's change is the stronger, before the same correction.</p>
        {UnwarnedBars().Select(sentence => Html.Of($"<p class=\"note\">{sentence}</p>"))}
        {Figures().ToList().Select(page.Place)}
        """);

    private IEnumerable<string> UnwarnedBars() =>
        history.Own.All<RecurrenceLeftOut>().Select(leftOut => leftOut.Sentence()).Except(result.Warnings.Select(warning => warning.Message));

    private static string P(double? p) => p is null ? "–" : Words.P(p.Value);

    /// <summary>Every comparison with a change, or else the one that came nearest.</summary>
    public IEnumerable<Figure> Figures()
    {
        if (blobs is null) yield break;
        var figures = new VerdictFigures(history, protocol, blobs);
        yield return figures.NullDistributions();
        var findings = history.Own.Latest<VerdictReached>()!.Findings;
        var shown = findings.Where(finding => finding.Outcome != VerdictOutcome.None).DefaultIfEmpty(findings.MinBy(finding => finding.P)!);
        var sham = result.Blocks.FirstOrDefault(block => block.Kind == BlockKind.Sham)?.Label;
        foreach (var field in shown.Select(finding => finding.Comparison))
        {
            Comparison[] pair = sham is null ? [field] : [field, field with { Block = sham }];
            yield return figures.TimeFrequency(pair);
            yield return figures.Averages(pair);
            if (protocol.Leads.Any(lead => Scalp.Place(lead) is not null)) yield return figures.ScalpMaps(pair);
        }
    }
}
