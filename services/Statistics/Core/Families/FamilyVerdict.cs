using Lims.Contracts;
using Lims.Contracts.Events;
using Lims.Contracts.Protocols;
using Lims.Contracts.Trail;
using Lims.Signals;
using Lims.Statistics.Core.Evoked;

namespace Lims.Statistics.Core.Families;

/// <summary>The verdict under a protocol with a verdict section: each comparison over its families, the field against the sham, and the outcome.</summary>
internal sealed class FamilyVerdict(EvokedProtocol protocol, AnalysisPlan plan, VerdictInputs inputs, IBlobs blobs)
{
    /// <summary>Enough of the flips to draw the null distribution.</summary>
    private const int FlipsKept = 2000;

    private double Alpha => protocol.Permutation.Alpha;

    public static VerdictOutcome OutcomeOf(bool isSignificant, bool isBeyondSham, bool isInSham) =>
        !isSignificant ? VerdictOutcome.None
        : isBeyondSham ? VerdictOutcome.BeyondSham
        : isInSham ? VerdictOutcome.AlsoInSham
        : VerdictOutcome.Response;

    public List<IEvent> Reach(IReadOnlyDictionary<Comparison, RecurrenceEvidence> recurrence, IReadOnlyList<VoltageCompared> linear)
    {
        var all = AllCores.Overlap(inputs.Blocks, block => block.Waves, block => Test(block, recurrence).ToList()).SelectMany(block => block).ToList();
        var (fields, shams) = (all.FindAll(one => one.Block.Kind == BlockKind.Field), all.FindAll(one => one.Block.Kind == BlockKind.Sham));
        var pairs = fields.Join(shams, field => field.Comparison.Stimulus, sham => sham.Comparison.Stimulus, (field, sham) => (Field: field, Sham: sham))
            .ToList();
        var compared = AllCores.Overlap(
            pairs, pair => pair.Field.Block.Waves,
            pair => pair.Field.Against(pair.Sham, ComparisonTests.SeedOf(plan, pair.Field.Comparison, pair.Sham.Block.Label)));

        var inSham = shams.GroupBy(sham => sham.Block.Label).SelectMany(block => Significant([.. block])).ToList();
        var findings = Findings(fields, compared, [.. inSham.Select(sham => sham.Comparison.Stimulus)], linear);

        var outcome = findings.Max(finding => finding.Outcome);
        var sizes = fields.Where((_, index) => findings[index].Outcome != VerdictOutcome.None).Select(field => ResponseSize.Of(protocol, field));
        var sensitivity = outcome == VerdictOutcome.None ? Sensitivity.Of(protocol, plan, inputs.Plantings, fields, blobs) : null;
        var verdict = new VerdictReached(outcome >= VerdictOutcome.Response, Alpha, findings, [.. Warnings(all, inSham, recurrence)])
        {
            Outcome = outcome,
            Sensitivity = sensitivity,
            LeadsLeftOut = inputs.LeadsLeftOut,
        };
        return [.. all.SelectMany(Told), .. compared, .. sizes, .. new IEvent?[] { sensitivity, verdict }.OfType<IEvent>()];
    }

    private IEnumerable<ComparisonFamilies> Test(WaveBlock block, IReadOnlyDictionary<Comparison, RecurrenceEvidence> recurrence)
    {
        var waves = blobs.ReadArray(block.Waves);
        foreach (var comparison in protocol.Epochs.Stimuli.Select(stimulus => new Comparison(block.Label, stimulus)))
        {
            var flips = TrialSets.Flips(Convert.ToUInt64(ComparisonTests.SeedOf(plan, comparison), 16), protocol.Permutation.Flips, block.Laid);
            yield return new(protocol, inputs, block, comparison.Stimulus, waves, flips, recurrence.GetValueOrDefault(comparison));
        }
    }

    private IEnumerable<IEvent> Told(ComparisonFamilies tested)
    {
        if (tested.LeftOut is { } leftOut) yield return leftOut;
        var (families, flips) = (tested.Results, protocol.Permutation.Flips);
        var nulls = new Tensor(families.Count, Math.Min(flips, FlipsKept));
        foreach (var (index, family) in families.Index()) tested.Test.Masses[family.Family].AsSpan(1, nulls.Shape[1]).CopyTo(nulls.Row(index));
        var seed = ComparisonTests.SeedOf(plan, tested.Comparison);
        yield return new FamiliesTested(tested.Comparison, tested.Block.Trials.Count, seed, flips, families, tested.Test.P, blobs.PutArray(nulls));
    }

    private IEnumerable<(Comparison Comparison, double AdjustedP)> Significant(List<ComparisonFamilies> together) =>
        together.Zip(Holm.Adjust([.. together.Select(one => one.Test.P)]), (one, adjusted) => (one.Comparison, AdjustedP: adjusted))
            .Where(one => one.AdjustedP <= Alpha);

    private List<Finding> Findings(List<ComparisonFamilies> fields, List<ShamCompared> compared, List<Epoch> inSham, IReadOnlyList<VoltageCompared> linear)
    {
        // With several shams, the field must be beyond each of them.
        var beyond = fields.ConvertAll(field => compared.Where(one => one.Comparison == field.Comparison).Max(one => (double?)one.P));
        var adjusted = Holm.Adjust([.. fields.Select(field => field.Test.P)]);
        var adjustedBeyond = compared.Count == 0 ? null : Holm.Adjust([.. beyond.OfType<double>()]);
        return [.. fields.Select(Judge)];

        Finding Judge(ComparisonFamilies field, int index)
        {
            var outcome = OutcomeOf(adjusted[index] <= Alpha, adjustedBeyond?[index] <= Alpha, inSham.Contains(field.Comparison.Stimulus));
            var isResponse = outcome >= VerdictOutcome.Response;
            var showsInAverage = field.Test.PIn(Family.Waveform) <= Alpha || linear.Any(one => one.Comparison == field.Comparison && one.P <= Alpha);
            return new(field.Comparison, field.Test.P, adjusted[index], isResponse, isResponse ? !showsInAverage : null)
            {
                Outcome = outcome,
                BeyondShamP = beyond[index],
                AdjustedBeyondShamP = adjustedBeyond?[index],
            };
        }
    }

    private IEnumerable<Warning> Warnings(
        List<ComparisonFamilies> all, List<(Comparison Comparison, double AdjustedP)> inSham, IReadOnlyDictionary<Comparison, RecurrenceEvidence> recurrence)
    {
        foreach (var lead in inputs.LeadsLeftOut) yield return new(WarningKind.LeadLeftOut, lead.Sentence());
        foreach (var (sham, p) in inSham)
            yield return new(WarningKind.ShamSignificant, $"{sham} is significant (corrected p = {Words.P(p)}), though no field was applied.");
        foreach (var tones in all.Where(one => one is { Block.Kind: BlockKind.Tone, Comparison.Stimulus: Epoch.Onset } && one.Test.P > Alpha))
        {
            yield return new(
                WarningKind.PositiveControlFailed,
                $"The tones of {tones.Block.Label} evoked no response (p = {Words.P(tones.Test.P)}), so the set-up may not show one.");
        }
        var barred = all.Where(one => one.Block.Kind == BlockKind.Field).Select(one => one.LeftOut).OfType<RecurrenceLeftOut>();
        foreach (var leftOut in barred.Where(one => one.Because != RecurrenceBar.TooFewTrials))
            yield return new(WarningKind.RecurrenceLeftOut, leftOut.Sentence());
        var measured = recurrence.Values.Select(evidence => evidence.Block).DistinctBy(block => block.Label);
        foreach (var pickup in measured.Select(block => RigArtifacts.Pickup(protocol, block)).OfType<Warning>()) yield return pickup;
    }
}
