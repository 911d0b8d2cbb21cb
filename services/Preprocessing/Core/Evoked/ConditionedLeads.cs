using Lims.Contracts.Events;
using Lims.Contracts.Protocols;
using Lims.Preprocessing.Core.Filters;
using Lims.Signals;

namespace Lims.Preprocessing.Core.Evoked;

/// <summary>The protocol's leads after conditioning, from which trials are judged and cut.</summary>
internal sealed class ConditionedLeads
{
    private readonly EvokedProtocol protocol;
    private readonly IReadOnlyList<StoredChannel> channels;
    private readonly List<double> starts;
    private readonly (double[] Signal, StartReading[] Readings)[] leads;
    private readonly int bridged;

    public ConditionedLeads(EvokedProtocol protocol, IReadOnlyList<StoredChannel> channels, IEnumerable<Trial> trials, IBlobs blobs)
    {
        (this.protocol, this.channels) = (protocol, channels);
        var settings = protocol.Conditioning;
        bridged = Sampling.Covering(settings.BridgeSeconds, settings.RateHz);
        starts = [.. trials.SelectMany(trial => protocol.Epochs.All.Select(epoch => StartOf(trial, epoch))).Order()];
        var filters = channels.Select(c => c.Info.RateHz).Distinct()
            .ToDictionary(hz => hz, hz => new PolyphaseFilter(hz, settings.RateHz, settings.KaiserBeta));
        leads = AllCores.Map(channels.Count, lead =>
        {
            using var reader = new ChannelReader(channels[lead], blobs);
            return new LeadConditioner(reader, settings, filters[reader.RateHz]).Run(starts);
        });
    }

    private ConditionedLeads(ConditionedLeads all, EvokedProtocol fewer)
    {
        var kept = all.protocol.Leads.Index().Where(lead => fewer.Leads.Contains(lead.Item)).Select(lead => lead.Index).ToList();
        (protocol, starts, bridged) = (fewer, all.starts, all.bridged);
        channels = [.. kept.Select(lead => all.channels[lead])];
        leads = [.. kept.Select(lead => all.leads[lead])];
    }

    /// <summary>The same, for a protocol with some of these leads.</summary>
    public ConditionedLeads Only(EvokedProtocol fewer) => new(this, fewer);

    public ReadOnlySpan<double> Signal(int lead) => leads[lead].Signal;

    /// <summary>From lowest to highest, in each of a trial's epochs.</summary>
    public double[] Spans(int lead, Trial trial) => [.. protocol.Epochs.All.Select(epoch => Span(lead, trial, epoch))];

    /// <summary>[stimulus, lead, mean or its standard error, sample].</summary>
    public Tensor Average(IReadOnlyList<Trial> trials)
    {
        var stimuli = protocol.Epochs.Stimuli;
        var averages = new Tensor(stimuli.Count, leads.Length, 2, protocol.EpochSamples);
        AllCores.For(stimuli.Count * leads.Length, row =>
        {
            var (stimulus, lead) = Math.DivRem(row, leads.Length);
            var mean = averages.Row(stimulus, lead, 0);
            var error = averages.Row(stimulus, lead, 1);
            foreach (var trial in trials) Sums.AddScaled(mean, 1.0 / trials.Count, Cut(leads[lead].Signal, trial, stimuli[stimulus]));
            foreach (var trial in trials)
            {
                var epoch = Cut(leads[lead].Signal, trial, stimuli[stimulus]);
                for (var i = 0; i < error.Length; i++) error[i] += (epoch[i] - mean[i]) * (epoch[i] - mean[i]);
            }
            foreach (ref var squares in error) squares = Math.Sqrt(squares / (trials.Count - 1) / trials.Count);
        });
        return averages;
    }

    /// <summary>Why the trial is too large or flat, or null if it is clean.</summary>
    public TrialRejected? Reject(string block, int number, Trial trial)
    {
        var (smallest, largest) = (protocol.Rejection.SmallestSpanMicrovolts, protocol.Rejection.LargestSpanMicrovolts);
        foreach (var epoch in protocol.Epochs.All)
        {
            for (var lead = 0; lead < leads.Length; lead++)
            {
                var span = Span(lead, trial, epoch);
                if (span > largest || span < smallest)
                    return new(block, number, trial.Time, protocol.Leads[lead], epoch, span, span > largest ? largest : smallest);
            }
        }
        return null;
    }

    public IReadOnlyList<LeadArtifacts> MeasureArtifacts(IReadOnlyList<Trial> trials) => [.. leads.Select((lead, index) =>
    {
        var background = Math.Sqrt(trials.Average(trial => Math.Pow(Sums.Rms(Cut(lead.Signal, trial, Epoch.Control)[bridged..]), 2)));
        var readings = trials.Select(trial => (Func<Epoch, StartReading>)(epoch => lead.Readings[starts.BinarySearch(StartOf(trial, epoch))]));
        return Artifacts.Measure(protocol, protocol.Leads[index], channels[index].Info.HighPassHz, background, [.. readings]);
    })];

    /// <summary>Over the whole recording, so that field and sham share one choice for each lead.</summary>
    public AlphaMeasured[] MeasureAlpha()
    {
        if (protocol.Rule.AlphaRhythm is not { } rule) return [];
        var (rateHz, window) = (protocol.Conditioning.RateHz, Sampling.Nearest(rule.WindowSeconds, protocol.Conditioning.RateHz));
        var (alpha, whole) = (new BandPower(rule.BandHz, rateHz, window), new BandPower(protocol.Conditioning.BandPassHz, rateHz, window));
        return AllCores.Map(leads.Length, lead =>
        {
            var share = whole.Of(leads[lead].Signal) is > 0 and var power ? alpha.Of(leads[lead].Signal) / power : 0;
            return new AlphaMeasured(protocol.Leads[lead], share, rule.Share, share >= rule.Share);
        });
    }

    /// <summary>[lead, stretch, trial].</summary>
    /// <param name="stretches">Each as [from, to], in seconds after the marker.</param>
    public Tensor Rms(IReadOnlyList<Trial> trials, params double[][] stretches)
    {
        var (rms, rateHz) = (new Tensor(leads.Length, stretches.Length, trials.Count), protocol.Conditioning.RateHz);
        for (var row = 0; row < rms.Rows; row++)
        {
            var (lead, stretch) = Math.DivRem(row, stretches.Length);
            var (signal, length) = (leads[lead].Signal, Sampling.Nearest(stretches[stretch][1] - stretches[stretch][0], rateHz));
            foreach (var (index, trial) in trials.Index())
            {
                var first = Math.Clamp(Sampling.Nearest(trial.StoredTime + stretches[stretch][0], rateHz), 0, signal.Length - length);
                rms.Row(lead, stretch)[index] = Sums.Rms(signal.AsSpan(first, length));
            }
        }
        return rms;
    }

    /// <summary>One array [band, lead, trial, epoch, sample] for each list of trials.</summary>
    public Tensor[] CutEpochs(IReadOnlyList<IReadOnlyList<Trial>> blocks)
    {
        var (bands, epochs, settings) = (protocol.Bands, protocol.Epochs.All, protocol.Conditioning);
        var arrays = blocks.Select(trials => new Tensor(bands.Count, leads.Length, trials.Count, epochs.Count, protocol.EpochSamples)).ToArray();
        AllCores.For(leads.Length, lead =>
        {
            var copy = new double[leads[lead].Signal.Length];
            for (var band = 0; band < bands.Count; band++)
            {
                leads[lead].Signal.CopyTo(copy, 0);
                if (bands[band] is { } stop) Butterworth.BandStop(settings.FilterOrder, stop, settings.RateHz).ZeroPhaseInPlace(copy);
                for (var block = 0; block < blocks.Count; block++) CutInto(arrays[block], band, lead, copy, blocks[block]);
            }
        });
        return arrays;
    }

    private void CutInto(Tensor array, int band, int lead, double[] signal, IReadOnlyList<Trial> trials)
    {
        var epochs = protocol.Epochs.All;
        for (var trial = 0; trial < trials.Count; trial++)
        {
            for (var epoch = 0; epoch < epochs.Count; epoch++) Cut(signal, trials[trial], epochs[epoch]).CopyTo(array.Row(band, lead, trial, epoch));
        }
    }

    private double Span(int lead, Trial trial, Epoch epoch)
    {
        var (lowest, highest) = Sums.Extremes(Cut(leads[lead].Signal, trial, epoch)[bridged..]);
        return highest - lowest;
    }

    private double StartOf(Trial trial, Epoch epoch) => Math.Max(0, trial.StoredTime + protocol.Epochs.StartOf(epoch));

    // Rounding can put the very last epoch one sample past the end.
    private ReadOnlySpan<double> Cut(double[] signal, Trial trial, Epoch epoch) => signal.AsSpan(
        Math.Min(Sampling.Nearest(StartOf(trial, epoch), protocol.Conditioning.RateHz), signal.Length - protocol.EpochSamples), protocol.EpochSamples);
}
