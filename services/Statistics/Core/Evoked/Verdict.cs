using Lims.Contracts;
using Lims.Contracts.Events;
using Lims.Contracts.Protocols;

namespace Lims.Statistics.Core.Evoked;

/// <summary>The verdict by recurrence alone, and the warnings that stand beside it.</summary>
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
            yield return new(
                WarningKind.ShamSignificant, $"{sham.Comparison} is significant (corrected p = {Words.P(sham.AdjustedP)}), though no field was applied.");

        if (block.Kind == BlockKind.Tone && linear.Single(l => l.Comparison == new Comparison(block.Label, Epoch.Onset)) is var control && control.P > Alpha)
            yield return new(
                WarningKind.PositiveControlFailed,
                $"The tones of {block.Label} evoked no response (p = {Words.P(control.P)}), so the set-up may not show one.");

        if (RigArtifacts.Pickup(protocol, block) is { } pickup) yield return pickup;
    }

    private IEnumerable<Warning> ArtifactWarnings(Finding finding) =>
        from over in RigArtifacts.OverTheirLevels(protocol, blocks.Single(block => block.Label == finding.Comparison.Block), finding.Comparison.Stimulus)
        select new Warning(WarningKind.Artifact, $"The response at {finding.Comparison} could be an artifact: {over.Why}");
}
