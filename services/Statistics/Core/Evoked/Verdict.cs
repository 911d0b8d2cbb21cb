using Lims.Contracts;
using Lims.Contracts.Events;
using Lims.Contracts.Protocols;

namespace Lims.Statistics.Core.Evoked;

/// <summary>The verdict for a recording, and the warnings that stand beside it.</summary>
internal sealed class Verdict(
    EvokedProtocol protocol, IReadOnlyList<PreparedBlock> blocks, IReadOnlyList<PermutationTested> tests, IReadOnlyList<VoltageCompared> linear)
{
    private double Alpha => protocol.Permutation.Alpha;

    public VerdictReached Reach()
    {
        var findings = Findings(blocks.Where(block => block.Kind == BlockKind.Field));
        IEnumerable<Warning> warnings = [.. findings.Where(f => f.Response).SelectMany(ArtifactWarnings), .. blocks.SelectMany(BlockWarnings)];
        return new(findings.Any(finding => finding.Response), Alpha, findings, [.. warnings]);
    }

    private List<Finding> Findings(IEnumerable<PreparedBlock> family)
    {
        var members = tests.Where(test => family.Any(block => block.Label == test.Comparison.Block)).ToList();
        return [.. members.Zip(Holm.Adjust([.. members.Select(test => test.P)]), (test, adjusted) =>
            new Finding(test.Comparison, test.P, adjusted, adjusted <= Alpha,
                adjusted <= Alpha ? linear.Single(l => l.Comparison == test.Comparison).P > Alpha : null))];
    }

    private IEnumerable<Warning> BlockWarnings(PreparedBlock block)
    {
        if (block.Kind == BlockKind.Sham && Findings([block]).Where(f => f.Response).MinBy(f => f.AdjustedP) is { } sham)
            yield return new("sham-significant", $"{sham.Comparison} is significant (corrected p = {Words.P(sham.AdjustedP)}), though no field was applied.");

        if (block.Kind == BlockKind.Tone && linear.Single(l => l.Comparison == new Comparison(block.Label, Epoch.Onset)) is var control && control.P > Alpha)
            yield return new(
                "positive-control-failed", $"The tones of {block.Label} evoked no response (p = {Words.P(control.P)}), so the set-up may not show one.");

        var pickedUp = block.Artifacts
            .Where(lead => lead.PickupOnMicrovolts - lead.PickupOffMicrovolts > protocol.Artifacts.PickupRatio * lead.BackgroundMicrovolts).ToList();
        if (pickedUp.MaxBy(lead => lead.PickupOnMicrovolts) is { } worst)
        {
            yield return new("pickup", $"{block.Label} has {protocol.Conditioning.PickupHz} Hz pickup in {Words.List(pickedUp.Select(lead => lead.Lead))}: "
                + $"up to {worst.PickupOnMicrovolts:0.#} µV with the stimulus on and {worst.PickupOffMicrovolts:0.#} µV with it off. "
                + "It was fitted and subtracted.");
        }
    }

    private IEnumerable<Warning> ArtifactWarnings(Finding finding)
    {
        var leads = blocks.Single(block => block.Label == finding.Comparison.Block).Artifacts;
        (string What, Func<StimulusArtifact, double> Size, double Ratio)[] artifacts =
        [
            ("the tail of the switching spike", artifact => artifact.SpikeTailMicrovolts, protocol.Artifacts.SpikeTailRatio),
            ("what is left of the pickup", artifact => artifact.PickupResidueMicrovolts, protocol.Artifacts.PickupResidueRatio),
        ];
        foreach (var (what, sizeOf, ratio) in artifacts)
        {
            var (worst, size) = leads.Select(lead => (Lead: lead, Size: sizeOf(lead.Stimuli.Single(s => s.Stimulus == finding.Comparison.Stimulus))))
                .MaxBy(lead => lead.Size / lead.Lead.BackgroundMicrovolts);
            if (size <= ratio * worst.BackgroundMicrovolts) continue;
            yield return new(VerdictReached.ArtifactWarning, $"The response at {finding.Comparison} could be an artifact: "
                + $"{what} is {size:0.##} µV in {worst.Lead}, "
                + $"against a background of {worst.BackgroundMicrovolts:0.##} µV.");
        }
    }
}
