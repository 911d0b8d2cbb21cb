using Lims.Contracts.Events;
using Lims.Contracts.Protocols;
using Lims.Preprocessing.Core.Evoked;
using Lims.Preprocessing.Core.Filters;
using Lims.Signals;

namespace Lims.Preprocessing.Core.Waves;

/// <summary>What each kind of response would add to the waves. The waves are linear in the signal, so Statistics can plant one without the samples.</summary>
internal sealed class PlantingWaves
{
    private const int WavePhases = 64, BurstPhases = 8, BurstFrequencies = 12;
    private readonly EvokedProtocol protocol;
    private readonly ConditionedLeads leads;
    private readonly WaveBank bank;
    private readonly double[][] alpha;

    public PlantingWaves(EvokedProtocol protocol, ConditionedLeads leads, IEnumerable<double> pickupHz)
    {
        (this.protocol, this.leads) = (protocol, leads);
        bank = new(protocol.Verdict!, RateHz, pickupHz);
        var filter = Butterworth.BandPass(protocol.Conditioning.FilterOrder, ResponseShapes.AlphaBandHz, RateHz);
        alpha = AllCores.Map(protocol.Leads.Count, lead => filter.ZeroPhase(leads.Signal(lead)));
    }

    private double RateHz => protocol.Conditioning.RateHz;

    /// <summary>Where a response starts among the samples that are read.</summary>
    private int Start => (int)(ResponseShapes.StartSeconds * RateHz) - bank.First;

    public Plantings Of(IBlobs blobs)
    {
        var eeg = AllCores.Map(protocol.Leads.Count, lead => ResponseShapes.TypicalRms(leads.Signal(lead)));
        var waves = Enumerable.Range(0, WavePhases).Select(phase => (ResponseShapes.WaveHz, Math.Tau * phase / WavePhases));
        var bursts =
            from step in Enumerable.Range(0, BurstFrequencies)
            from phase in Enumerable.Range(0, BurstPhases)
            select (double.Lerp(ResponseShapes.SlowestBurstHz, ResponseShapes.FastestBurstHz, (step + 0.5) / BurstFrequencies), Math.Tau * phase / BurstPhases);
        return new(
            blobs.PutArray(Variants(ResponseKind.Wave, [.. waves], eeg)),
            blobs.PutArray(Variants(ResponseKind.Burst, [.. bursts], eeg)),
            eeg,
            AllCores.Map(alpha.Length, lead => ResponseShapes.TypicalRms(alpha[lead])));
    }

    /// <summary>[trial, epoch, lead, wave] of the alpha rhythm, over the time in which it would drop.</summary>
    public Tensor AlphaOf(WholeTrials block, IReadOnlyList<double> starts)
    {
        var (result, drop) = (new Tensor(block.Trials.Count, starts.Count, alpha.Length, bank.Parts), ResponseShapes.AlphaDrop(RateHz));
        AllCores.For(alpha.Length, lead => bank.Measure(
            block.Trials.Count * starts.Count,
            (row, samples) =>
            {
                var first = Sampling.At(block.Trials[row / starts.Count].Trial.StoredTime + starts[row % starts.Count], RateHz) + bank.First;
                Place(drop, samples);
                for (var i = 0; i < samples.Length; i++) samples[i] *= alpha[lead][Math.Clamp(first + i, 0, alpha[lead].Length - 1)];
            },
            row => result.Row(row / starts.Count, row % starts.Count, lead)));
        return result;
    }

    private Tensor Variants(ResponseKind kind, List<(double Hz, double Phase)> variants, double[] eeg)
    {
        var unit = new Tensor(variants.Count, bank.Parts);
        bank.Measure(
            variants.Count, (row, samples) => Place(ResponseShapes.Burst(RateHz, variants[row].Hz, variants[row].Phase), samples), row => unit.Row(row));
        var (weights, result) = (ResponseShapes.Weights(kind, protocol.Leads), new Tensor(variants.Count, eeg.Length, bank.Parts));
        for (var variant = 0; variant < variants.Count; variant++)
        {
            for (var lead = 0; lead < eeg.Length; lead++) Sums.AddScaled(result.Row(variant, lead), weights[lead] * eeg[lead], unit.Row(variant));
        }
        return result;
    }

    private void Place(double[] shape, Span<double> samples)
    {
        for (var (i, from) = (0, Start); i < samples.Length; i++) samples[i] = i >= from && i - from < shape.Length ? shape[i - from] : 0;
    }
}
