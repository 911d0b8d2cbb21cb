using Lims.Contracts;
using Lims.Contracts.Events;
using Lims.Contracts.Protocols;
using Lims.Contracts.Trail;
using Lims.Signals;

namespace Lims.Preprocessing.Core.Evoked;

/// <summary>From a recording to the clean epochs of each block.</summary>
internal static class EpochPreparation
{
    private const long MostValuesPerBlock = 200_000_000;

    public static IEnumerable<IEvent> Run(EvokedProtocol protocol, AnalysisRequested request, IReadOnlyList<StoredChannel> channels, IBlobs blobs)
    {
        foreach (var warning in CheckRates(protocol, channels)) yield return new WarningRaised(warning);

        var markers = blobs.ReadJson<List<Marker>>(request.Signals.Markers);
        var blocks = Trials.Lay(protocol, request.Plan.Layout, markers, request.Signals.Gaps, channels.Min(c => c.Samples / c.Info.RateHz));
        foreach (var block in blocks)
        {
            yield return new BlockFound(block.Label, block.Kind, block.Trials.Count + block.Dropped.Count);
            foreach (var dropped in block.Dropped) yield return dropped;
            CheckSize(protocol, block);
        }

        var leads = new ConditionedLeads(protocol, channels, blocks.SelectMany(block => block.Trials), blobs);
        var kept = new List<(Block Block, List<int> Numbers, List<Trial> Trials, IReadOnlyList<LeadArtifacts> Artifacts)>();
        foreach (var block in blocks)
        {
            var rejected = block.Trials.Select((trial, i) => leads.Reject(block.Label, i + 1, trial)).OfType<TrialRejected>().ToList();
            foreach (var rejection in rejected) yield return rejection;

            var numbers = Enumerable.Range(1, block.Trials.Count).Except(rejected.Select(r => r.Trial)).ToList();
            if (numbers.Count < protocol.Rejection.TrialsNeeded) throw TooFew(protocol, block, numbers.Count, $"the first rejected one: {rejected[0].Why}");
            if (numbers.Count < protocol.Rejection.TrialsWanted)
                yield return new WarningRaised(new("few-trials", $"{block.Label} has {numbers.Count} clean trials; the protocol asks for {protocol.Rejection.TrialsWanted}."));

            var clean = numbers.ConvertAll(number => block.Trials[number - 1]);
            kept.Add((block, numbers, clean, leads.MeasureArtifacts(clean)));
            yield return new ArtifactsMeasured(block.Label, kept[^1].Artifacts);
        }

        var epochs = leads.CutEpochs([.. kept.Select(block => block.Trials)]);
        yield return new EpochsPrepared(
            request.Plan, AllCores.Map(kept.Count, i => new PreparedBlock(kept[i].Block.Label, kept[i].Block.Kind, kept[i].Numbers, epochs[i].Store(blobs), kept[i].Artifacts)));
    }

    private static IEnumerable<Warning> CheckRates(EvokedProtocol protocol, IReadOnlyList<StoredChannel> channels)
    {
        var (settings, slowest) = (protocol.Conditioning, channels.MinBy(c => c.Info.RateHz)!.Info);
        if (slowest.RateHz <= 2 * settings.BandPassHz[1])
            throw new RefusedException($"Channel {Words.Quote(slowest.Name)} has {slowest.RateHz:0.##} samples a second, too few for a band up to {settings.BandPassHz[1]} Hz.");
        if (settings.PickupHz is { } hz && !LeadConditioner.CanRemovePickup(settings, slowest.RateHz))
            yield return new("pickup-not-removed", $"At {slowest.RateHz:0.##} samples a second, pickup at {hz} Hz cannot be fitted and was not removed.");
    }

    private static void CheckSize(EvokedProtocol protocol, Block block)
    {
        if (block.Trials.Count < protocol.Rejection.TrialsNeeded)
        {
            var commonest = block.Dropped.GroupBy(dropped => dropped.Why).MaxBy(same => same.Count());
            throw TooFew(protocol, block, block.Trials.Count, commonest is null ? "it has no more markers" : $"{commonest.Count()} dropped, each because {commonest.Key}");
        }
        var copies = Math.Max(protocol.Bands.Count, protocol.Rule.Conditions.Count);
        if ((long)copies * protocol.Leads.Count * block.Trials.Count * protocol.Epochs.All.Count * protocol.EpochSamples > MostValuesPerBlock)
            throw new RefusedException($"Block {block.Label} would take more than the limit of {MostValuesPerBlock:N0} values; use fewer leads or shorter epochs.");
    }

    private static RefusedException TooFew(EvokedProtocol protocol, Block block, int count, string why) =>
        new($"Block {block.Label} has {Words.Count(count, "usable trial")} where {protocol.Rejection.TrialsNeeded} are needed ({why}).");
}
