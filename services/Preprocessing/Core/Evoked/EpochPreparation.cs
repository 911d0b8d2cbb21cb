using Lims.Contracts;
using Lims.Contracts.Events;
using Lims.Contracts.Protocols;
using Lims.Contracts.Trail;
using Lims.Preprocessing.Core.Waves;
using Lims.Signals;

namespace Lims.Preprocessing.Core.Evoked;

/// <summary>From a recording to the clean epochs of each block.</summary>
internal static class EpochPreparation
{
    public const long MostValues = 200_000_000;

    public static IEnumerable<IEvent> Run(EvokedProtocol protocol, AnalysisRequested request, IReadOnlyList<StoredChannel> channels, IBlobs blobs)
    {
        foreach (var warning in CheckRates(protocol, channels)) yield return new WarningRaised(warning);

        var markers = blobs.ReadJson<List<Marker>>(request.Signals.Markers);
        IReadOnlyList<Block> Lay(TrialShape shape) =>
            Trials.Lay(shape, request.Plan.Layout, markers, request.Signals.Gaps, channels.Min(c => c.Samples / c.Info.RateHz));

        var blocks = Lay(TrialShape.Of(protocol));
        foreach (var block in blocks)
        {
            foreach (var found in block.Told()) yield return found;
            CheckSize(protocol, block);
        }

        foreach (var warning in Selection.UnusedRulings(blocks, request.Plan.Rulings)) yield return warning;

        var decisions = protocol.Verdict is null
            ? Cut(protocol, request.Plan, blocks, new(protocol, channels, blocks.SelectMany(block => block.Trials), blobs), blobs)
            : new VerdictPreparation(protocol, request.Plan, channels, blobs).Run(blocks, Lay);
        foreach (var decision in decisions) yield return decision;
    }

    /// <summary>The published method's part: rejection, artifacts, and the epochs of the clean trials.</summary>
    public static IEnumerable<IEvent> Cut(EvokedProtocol protocol, AnalysisPlan plan, IReadOnlyList<Block> blocks, ConditionedLeads leads, IBlobs blobs)
    {
        var kept = new List<(Block Block, List<int> Numbers, List<Trial> Trials, IReadOnlyList<LeadArtifacts> Artifacts)>();
        foreach (var block in blocks)
        {
            var selection = new Selection(block, plan.Rulings, (number, trial) => leads.Reject(block.Label, number, trial));
            foreach (var decision in selection.Decisions(protocol.Rejection.TrialsWanted, protocol.Rejection.TrialsNeeded)) yield return decision;

            var numbers = selection.Kept;
            var clean = numbers.ConvertAll(number => block.Trials[number - 1]);
            kept.Add((block, numbers, clean, leads.MeasureArtifacts(clean)));
            yield return new ArtifactsMeasured(block.Label, kept[^1].Artifacts);
        }

        var alpha = leads.MeasureAlpha();
        foreach (var measured in alpha) yield return measured;

        var epochs = leads.CutEpochs([.. kept.Select(block => block.Trials)]);
        var prepared = AllCores.Map(
            kept.Count, i => new PreparedBlock(kept[i].Block.Label, kept[i].Block.Kind, kept[i].Numbers, blobs.PutArray(epochs[i]), kept[i].Artifacts)
            {
                SteadyRms = protocol.Linear is { SteadySeconds: { } on, SteadyControlSeconds: { } off }
                    ? blobs.PutArray(leads.Rms(kept[i].Trials, on, off))
                    : null,
            });
        yield return new EpochsPrepared(plan, prepared, [.. alpha.Where(lead => lead.Removed).Select(lead => lead.Lead)]);
    }

    private static IEnumerable<Warning> CheckRates(EvokedProtocol protocol, IReadOnlyList<StoredChannel> channels)
    {
        var (settings, slowest) = (protocol.Conditioning, channels.MinBy(c => c.Info.RateHz)!.Info);
        Preparation.CheckRate(channels, settings.BandPassHz);
        if (settings.PickupHz is { } hz && !LeadConditioner.CanRemovePickup(settings, slowest.RateHz))
            yield return new(
                WarningKind.PickupNotRemoved, $"At {slowest.RateHz:0.##} samples a second, pickup at {hz} Hz cannot be fitted and was not removed.");
    }

    private static void CheckSize(EvokedProtocol protocol, Block block)
    {
        Selection.CheckEnough(block, protocol.Rejection.TrialsNeeded);
        var copies = Math.Max(protocol.Bands.Count, protocol.Rule.Conditions.Count);
        if ((long)copies * protocol.Leads.Count * block.Trials.Count * protocol.Epochs.All.Count * protocol.EpochSamples > MostValues)
            throw new RefusedException(
                $"Block {block.Label} would take more than the limit of {MostValues:N0} values; use fewer leads or shorter epochs.");
    }
}
