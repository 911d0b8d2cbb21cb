using Lims.Contracts;
using Lims.Contracts.Events;
using Lims.Contracts.Protocols;
using Lims.Contracts.Trail;
using Lims.Preprocessing.Core.Evoked;
using Lims.Signals;

namespace Lims.Preprocessing.Core.Waves;

/// <summary>Preprocessing under a protocol with a verdict section: bad leads, the waves of every whole trial, and then the published method's epochs.</summary>
internal sealed class VerdictPreparation(EvokedProtocol whole, AnalysisPlan plan, IReadOnlyList<StoredChannel> channels, IBlobs blobs)
{
    private VerdictSettings Settings => whole.Verdict!;

    public IEnumerable<IEvent> Run(IReadOnlyList<Block> blocks, Func<TrialShape, IReadOnlyList<Block>> lay)
    {
        var controls = VerdictTrials.ChooseControls(whole, blocks);
        yield return controls;
        List<double> starts = [.. whole.Epochs.Stimuli.Select(whole.Epochs.StartOf), .. controls.Seconds];
        var trials = VerdictTrials.Choose(whole, blocks, starts, plan.Rulings, lay);
        CheckFits(trials, starts);

        var leftOut = whole.Leads.Where(lead => plan.BadChannels?.Contains(ChannelOf(lead).Info.Name) == true)
            .Select(lead => new LeadLeftOut(lead, LeadFault.Marked, null, null)).ToList();
        foreach (var marked in leftOut) yield return marked;
        BadLeads.CheckEnough(whole, leftOut);

        var unmarked = whole.Without(leftOut.Select(left => left.Lead));
        List<StoredChannel> candidates = [.. unmarked.Leads.Select(ChannelOf)];
        var conditioned = new ConditionedLeads(unmarked, candidates, blocks.SelectMany(block => block.Trials), blobs);
        var background = Sums.Median(unmarked.Leads.Select((_, lead) => ResponseShapes.TypicalRms(conditioned.Signal(lead))));
        var other = PickupScan.Find(whole, candidates, trials, controls.Seconds[0], background, blobs);
        if (other is not null)
        {
            yield return other;
            yield return new WarningRaised(PickupScan.WarningOf(other, whole.Conditioning.PickupHz));
        }

        double[] pickupHz = [.. new[] { whole.Conditioning.PickupHz, other is { FollowsStimulus: true } ? other.Hz : null }.OfType<double>()];
        var measured = Measure(candidates, trials, starts, pickupHz);
        foreach (var bad in BadLeads.Find(unmarked, conditioned, trials, [.. measured.Select(lead => lead.Clipped)]))
        {
            leftOut.Add(bad);
            yield return bad;
        }
        BadLeads.CheckEnough(whole, leftOut);

        var protocol = whole.Without(leftOut.Select(left => left.Lead));
        var leads = conditioned.Only(protocol);
        var published = Stage.Run(() => EpochPreparation.Cut(protocol, plan, blocks, leads, blobs));
        foreach (var decision in published.SkipLast(1)) yield return decision;
        if (published[^1] is AnalysisFailed failure)
            yield return new WarningRaised(new(WarningKind.NoPublishedMethod, $"The published method could not be run. {failure.Reason}"));
        foreach (var loss in trials.Select(block => Loss(block, published)).OfType<Warning>()) yield return new WarningRaised(loss);

        var prepared = published[^1] as EpochsPrepared ?? new(plan, [], []);
        var plantings = new PlantingWaves(protocol, leads, pickupHz);
        var usable = measured.Where((_, lead) => protocol.Leads.Contains(unmarked.Leads[lead])).ToList();
        WaveBlock Store(WholeTrials block, int index) => new(
            block.Block.Label, block.Block.Kind, block.Block.Trials.Count, [.. block.Trials.Select(one => one.Number)], block.Excluded,
            blobs.PutArray(Joined([.. usable.Select(lead => lead.Waves[index])])),
            blobs.PutArray(leads.Average(ToAverage(block, prepared))),
            block.Block.Kind == BlockKind.Field ? blobs.PutArray(plantings.AlphaOf(block, starts)) : null);

        var waveBlocks = AllCores.Map(trials.Count, index => Store(trials[index], index));
        yield return prepared with { Verdict = new(leftOut, waveBlocks, plantings.Of(blobs), other) };
    }

    /// <summary>The clean trials where there are enough, since one blink would swamp the picture.</summary>
    private static List<Trial> ToAverage(WholeTrials block, EpochsPrepared prepared) =>
        prepared.Blocks.FirstOrDefault(clean => clean.Label == block.Block.Label)?.Trials.Select(number => block.Block.Trials[number - 1]).ToList()
        ?? [.. block.Trials.Select(one => one.Trial)];

    /// <summary>From each lead's [trial, epoch, wave] to [trial, epoch, lead, wave].</summary>
    private static Tensor Joined(List<Tensor> leads)
    {
        var (trials, epochs, parts) = (leads[0].Shape[0], leads[0].Shape[1], leads[0].Shape[2]);
        var joined = new Tensor(trials, epochs, leads.Count, parts);
        for (var row = 0; row < trials * epochs; row++)
        {
            var (trial, epoch) = Math.DivRem(row, epochs);
            for (var lead = 0; lead < leads.Count; lead++) leads[lead].Row(trial, epoch).CopyTo(joined.Row(trial, epoch, lead));
        }
        return joined;
    }

    private StoredChannel ChannelOf(string lead) => channels[whole.Leads.ToList().IndexOf(lead)];

    private void CheckFits(List<WholeTrials> blocks, List<double> starts)
    {
        var atoms = Settings.Atoms();
        Preparation.CheckRate(channels, [0, atoms.Max(atom => atom.Hz)]);
        if (whole.Conditioning.RateHz <= 2 * Math.Max(atoms.Max(atom => atom.Hz), ResponseShapes.AlphaBandHz[1]))
            throw new RefusedException("conditioning.rateHz is too low for the verdict's waves and the alpha band; raise it.");
        var values = (double)blocks.Sum(block => block.Trials.Count) * starts.Count * channels.Count * 2 * atoms.Count;
        var weights = 2.0 * atoms.Count * Settings.ToSeconds * channels.Max(channel => channel.Info.RateHz);
        if (Math.Max(4 * values, weights) > EpochPreparation.MostValues)
            throw new RefusedException($"The verdict would take more than the limit of {EpochPreparation.MostValues:N0} values; use fewer leads or waves.");
    }

    private Warning? Loss(WholeTrials block, List<IEvent> published)
    {
        var (label, markers) = (block.Block.Label, block.Block.Trials.Count + block.Block.Dropped.Count);
        var rejected = published.OfType<TrialRejected>().Count(one => one.Block == label && block.Trials.Any(kept => kept.Number == one.Trial));
        var unused = markers - block.Trials.Count;
        return unused + rejected <= Settings.Losses.LostTrialsShare * markers ? null : new(
            WarningKind.TrialsLost,
            $"{label} lost {unused + rejected} of its {markers} trials: {unused} dropped or excluded, "
            + $"and {rejected} rejected, which only recurrence does without.");
    }

    /// <summary>For each lead and block, the waves [trial, epoch, wave] and whether each trial is clipped.</summary>
    private (Tensor[] Waves, bool[][] Clipped)[] Measure(List<StoredChannel> leads, List<WholeTrials> blocks, List<double> starts, double[] pickupHz)
    {
        var banks = leads.Select(lead => lead.Info.RateHz).Distinct().ToDictionary(rateHz => rateHz, rateHz => new WaveBank(Settings, rateHz, pickupHz));
        return AllCores.Map(leads.Count, lead =>
        {
            using var reader = new EpochReader(leads[lead], blobs);
            var bank = banks[leads[lead].Info.RateHz];
            var waves = blocks.Select(block => new Tensor(block.Trials.Count, starts.Count, bank.Parts)).ToArray();
            var clipped = blocks.Select(block => new bool[block.Trials.Count]).ToArray();
            foreach (var (index, block) in blocks.Index())
            {
                void Read(int row, Span<double> samples)
                {
                    var (trial, epoch) = Math.DivRem(row, starts.Count);
                    reader.Read(block.Trials[trial].Trial, starts[epoch], bank.First, samples);
                    clipped[index][trial] |= reader.AreClipped(samples);
                }

                bank.Measure(waves[index].Rows, Read, row => waves[index].Row(row / starts.Count, row % starts.Count));
            }
            return (waves, clipped);
        });
    }
}
