using Lims.Contracts.Events;
using Lims.Contracts.Protocols;
using Lims.Signals;
using Lims.Statistics.Core.Evoked;

namespace Lims.Statistics.Core.Families;

/// <summary>One stimulus of one block, with every family that takes part in its verdict.</summary>
internal sealed class ComparisonFamilies
{
    private readonly EvokedProtocol protocol;
    private readonly IReadOnlyList<int> numbers;
    private readonly Dictionary<Family, double> observed;

    /// <param name="flips">Over all of the block's trials that were not dropped.</param>
    /// <param name="recurrence">Null where the published method could not be run.</param>
    public ComparisonFamilies(
        EvokedProtocol protocol, VerdictInputs inputs, WaveBlock block, Epoch stimulus, Tensor waves, TrialSets flips, RecurrenceEvidence? recurrence)
    {
        (this.protocol, Block, Comparison, numbers) = (protocol, block, new(block.Label, stimulus), block.Trials);
        var stimuli = protocol.Epochs.Stimuli;
        Contrasts = new(waves, stimuli.ToList().IndexOf(stimulus), stimuli.Count, numbers.Count);
        Features = new(protocol.Verdict!, Contrasts);
        LeftOut = Bar(inputs, recurrence);
        Recurrence = LeftOut is null ? recurrence : null;

        var (differences, own) = (ByFamily(Features), flips.Among([.. numbers.Select(number => number - 1)]));
        var masses = differences.ToDictionary(family => family.Key, family => Masses.UnderFlips(family.Value, own, PointAlpha));
        observed = differences.ToDictionary(family => family.Key, family => Masses.Of(family.Value, .., PointAlpha));
        if (Recurrence is not null) (masses[Family.Recurrence], observed[Family.Recurrence]) = (Recurrence.Masses, Recurrence.Masses[0]);
        Test = new(masses);
    }

    public WaveBlock Block { get; }

    public Comparison Comparison { get; }

    public WaveContrasts Contrasts { get; }

    public WaveFeatures Features { get; }

    /// <summary>Null where it takes no part.</summary>
    public RecurrenceEvidence? Recurrence { get; }

    public RecurrenceLeftOut? LeftOut { get; }

    /// <summary>Against the block's own control epochs.</summary>
    public FamilyTest Test { get; }

    public List<FamilyResult> Results => [.. observed.Select(family => new FamilyResult(family.Key, family.Value, Test.PIn(family.Key)))];

    private double PointAlpha => protocol.Verdict!.PointAlpha;

    /// <summary>Each family's mass in this block less that in the sham, with the trials dealt between the two at random.</summary>
    public ShamCompared Against(ComparisonFamilies sham, string seed)
    {
        var inField = numbers.Count;
        var clean = Recurrence is null || sham.Recurrence is null ? [] : CleanTrials(0).Concat(sham.CleanTrials(inField)).ToList();
        int[] places = [.. clean.Select(trial => trial.Place)];

        // A mass grows with its trials, so a block with more clean ones would seem the stronger if the deals evened them out.
        var deals = TrialSets.Deals(Convert.ToUInt64(seed, 16), protocol.Permutation.Flips, inField, inField + sham.numbers.Count, places.ToHashSet());
        var families = ByFamily(new(protocol.Verdict!, Contrasts, sham.Contrasts))
            .Select(family => (Family: family.Key, Differences: family.Value, Deals: deals, InField: inField, Alpha: PointAlpha)).ToList();
        if (places.Count(place => place < inField) is > 0 and var cleanInField)
        {
            var pooled = RecurrenceEvidence.Pooled([.. clean.Select(trial => (trial.Evidence, trial.Trial))]);
            families.Add((Family.Recurrence, pooled, deals.Among(places), cleanInField, protocol.Rule.Alpha));
        }

        var test = new FamilyTest(families.ToDictionary(one => one.Family, one => Masses.UnderDeals(one.Differences, one.Deals, one.Alpha)));
        var results = families.Select(one => new FamilyResult(
            one.Family, Masses.Of(one.Differences, ..one.InField, one.Alpha) - Masses.Of(one.Differences, one.InField.., one.Alpha), test.PIn(one.Family)));
        return new(Comparison, sham.Block.Label, seed, [.. results], test.P);
    }

    private static Dictionary<Family, Tensor> ByFamily(WaveFeatures features)
    {
        var (waveform, power) = features.Differences();
        return new() { [Family.Waveform] = waveform, [Family.Power] = power };
    }

    /// <summary>The trials that every family has: each one's place among those that are dealt, and among the clean ones.</summary>
    private IEnumerable<(int Place, RecurrenceEvidence Evidence, int Trial)> CleanTrials(int firstPlace) =>
        from dealt in numbers.Index()
        join clean in Recurrence!.Block.Trials.Index() on dealt.Item equals clean.Item
        select (firstPlace + dealt.Index, Recurrence!, clean.Index);

    // The waves are blind to what a rig adds, and recurrence is not.
    private RecurrenceLeftOut? Bar(VerdictInputs inputs, RecurrenceEvidence? recurrence) => recurrence switch
    {
        null => new(Comparison, RecurrenceBar.TooFewTrials),
        _ when !recurrence.Deciding.Contains(true) => new(Comparison, RecurrenceBar.NoDecidingLead),
        _ when inputs.OtherPickup is { FollowsStimulus: true } => new(Comparison, RecurrenceBar.OtherPickup),
        _ => RigArtifacts.OverTheirLevels(protocol, recurrence.Block, Comparison.Stimulus).FirstOrDefault(),
    };
}
