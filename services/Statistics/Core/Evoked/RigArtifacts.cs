using Lims.Contracts;
using Lims.Contracts.Events;
using Lims.Contracts.Protocols;

namespace Lims.Statistics.Core.Evoked;

/// <summary>Sets what the apparatus left in a block against the protocol's warning levels.</summary>
internal static class RigArtifacts
{
    /// <summary>Each artifact that passes its level, in the lead where it does so most.</summary>
    public static IEnumerable<RecurrenceLeftOut> OverTheirLevels(EvokedProtocol protocol, PreparedBlock block, Epoch stimulus)
    {
        (RecurrenceBar What, Func<StimulusArtifact, double> Size, double Ratio)[] artifacts =
        [
            (RecurrenceBar.SpikeTail, artifact => artifact.SpikeTailMicrovolts, protocol.Artifacts.SpikeTailRatio),
            (RecurrenceBar.PickupResidue, artifact => artifact.PickupResidueMicrovolts, protocol.Artifacts.PickupResidueRatio),
        ];
        foreach (var (what, sizeOf, ratio) in artifacts)
        {
            var (worst, size) = block.Artifacts.Select(lead => (Lead: lead, Size: sizeOf(lead.Stimuli.Single(s => s.Stimulus == stimulus))))
                .MaxBy(lead => lead.Size / lead.Lead.BackgroundMicrovolts);
            if (size > ratio * worst.BackgroundMicrovolts) yield return new(new(block.Label, stimulus), what, worst.Lead, size, worst.BackgroundMicrovolts);
        }
    }

    public static Warning? Pickup(EvokedProtocol protocol, PreparedBlock block)
    {
        var pickedUp = block.Artifacts
            .Where(lead => lead.PickupOnMicrovolts - lead.PickupOffMicrovolts > protocol.Artifacts.PickupRatio * lead.BackgroundMicrovolts).ToList();
        if (pickedUp.MaxBy(lead => lead.PickupOnMicrovolts) is not { } worst) return null;
        return new(WarningKind.Pickup, $"{block.Label} has {protocol.Conditioning.PickupHz} Hz pickup in {Words.List(pickedUp.Select(lead => lead.Lead))}: "
            + $"up to {worst.PickupOnMicrovolts:0.#} µV with the stimulus on and {worst.PickupOffMicrovolts:0.#} µV with it off. "
            + "It was fitted and subtracted.");
    }
}
