using Lims.Contracts;
using Lims.Contracts.Events;
using Lims.Contracts.Protocols;
using Lims.Contracts.Trail;
using Lims.Preprocessing.Core.Evoked;
using Lims.Preprocessing.Core.Filters;
using Lims.Signals;

namespace Lims.Preprocessing.Core.Erp;

/// <summary>From a recording to the average of its clean epochs.</summary>
internal static class ErpAveraging
{
    private const long MostValues = 200_000_000;

    public static IEnumerable<IEvent> Run(ErpProtocol protocol, AnalysisRequested request, IReadOnlyList<StoredChannel> leads, IBlobs blobs)
    {
        var (settings, signals) = (protocol.Average, request.Signals);
        List<string> eog = [.. settings.EogLeads.Where(name => LeadNames.TryFind(signals.Channels, name) is { } found && !leads.Contains(found))];
        if (eog.Count == 0 && settings.EogLeads.Count > 0)
            yield return new WarningRaised(new(WarningKind.NoEog, "The recording has no EOG lead, so trials are judged by the EEG alone."));
        List<StoredChannel> channels = [.. leads, .. LeadNames.Find(signals.Channels, eog)];
        Preparation.CheckRate(channels, settings.BandPassHz);

        var shape = new TrialShape([(settings.Marker, BlockKind.Task)], settings.FromSeconds, settings.ToSeconds, settings.RateHz);
        var seconds = channels.Min(c => c.Samples / c.Info.RateHz);
        var blocks = Trials.Lay(shape, request.Plan.Layout, blobs.ReadJson<List<Marker>>(signals.Markers), signals.Gaps, seconds);
        var block = blocks is [var only]
            ? only
            : throw new RefusedException($"One average needs one block, not {Words.List(blocks.Select(b => b.Label))}; name one with --onset.");
        foreach (var found in block.Told()) yield return found;
        Selection.CheckEnough(block, settings.TrialsNeeded);

        var length = Sampling.Nearest(settings.ToSeconds - settings.FromSeconds, settings.RateHz);
        var shifted = protocol.Cointegration.Checks is { } checks ? ErpChecks.Shifted(block, shape, checks, signals.Gaps, seconds, request.Plan) : [];
        if ((long)length * (block.Trials.Count + shifted.Count) * channels.Count > MostValues)
            throw new RefusedException($"The epochs would take more than the limit of {MostValues:N0} values.");
        var epochs = AllCores.Map(channels.Count, index => Cut(channels[index], [.. block.Trials, .. shifted], settings, length, blobs));

        EpochRejected? Reject(int number, Trial trial) => (
            from channel in protocol.Leads.Concat(eog).Index()
            let limit = channel.Index < leads.Count ? settings.LargestMicrovolts : settings.LargestEogMicrovolts
            let extremes = Sums.Extremes(epochs[channel.Index].Row(number - 1))
            let peak = Math.Max(-extremes.Lowest, extremes.Highest)
            where peak > limit
            select new EpochRejected(block.Label, number, trial.Time, channel.Item, peak, limit)).FirstOrDefault();
        var selection = new Selection(block, request.Plan.Rulings, Reject);
        foreach (var decision in Selection.UnusedRulings(blocks, request.Plan.Rulings)
            .Concat(selection.Decisions(settings.TrialsWanted, settings.TrialsNeeded))) yield return decision;

        var averages = new Tensor(leads.Count, length);
        for (var lead = 0; lead < leads.Count; lead++) Average(epochs[lead], selection.Kept, averages.Row(lead));
        var averaged = new ErpAveraged(request.Plan, selection.Kept, blobs.PutArray(averages))
        {
            Errors = selection.Kept.Count > 1 ? blobs.PutArray(Errors(epochs, selection.Kept, averages)) : null,
        };

        var clean = shifted.Select((trial, index) => (Number: block.Trials.Count + index + 1, Trial: trial))
            .Where(one => Reject(one.Number, one.Trial) is null)
            .Select(one => one.Number);
        yield return protocol.Cointegration.Checks is null
            ? averaged
            : averaged with { Others = ErpChecks.Averages(epochs[..leads.Count], selection.Kept, clean, settings.TrialsNeeded, blobs) };
    }

    /// <param name="numbers">Of the epochs to take, counted from 1.</param>
    public static void Average(Tensor epochs, IReadOnlyList<int> numbers, Span<double> mean)
    {
        foreach (var number in numbers) Add(epochs.Row(number - 1), 1.0 / numbers.Count, mean);
    }

    private static Tensor Errors(Tensor[] epochs, List<int> numbers, Tensor averages)
    {
        var errors = new Tensor([.. averages.Shape]);
        for (var lead = 0; lead < errors.Rows; lead++)
        {
            Span<double> error = errors.Row(lead), mean = averages.Row(lead);
            foreach (var number in numbers)
            {
                var epoch = epochs[lead].Row(number - 1);
                for (var i = 0; i < error.Length; i++) error[i] += (epoch[i] - mean[i]) * (epoch[i] - mean[i]);
            }
            foreach (ref var squares in error) squares = Math.Sqrt(squares / (numbers.Count - 1) / numbers.Count);
        }
        return errors;
    }

    /// <summary>One channel's epochs, each less its mean before the marker: [trial, sample].</summary>
    private static Tensor Cut(StoredChannel channel, List<Trial> trials, AverageSettings settings, int length, IBlobs blobs)
    {
        using var reader = new ChannelReader(channel, blobs);
        var resampler = new Resampler(new(reader.RateHz, settings.RateHz, settings.KaiserBeta), reader.Length);
        foreach (var piece in reader.Pieces()) resampler.Add(piece.Span);
        var signal = Butterworth.BandPass(settings.FilterOrder, settings.BandPassHz, settings.RateHz).ZeroPhase(resampler.FinishWithoutMean());

        var (epochs, before) = (new Tensor(trials.Count, length), Sampling.Nearest(-settings.FromSeconds, settings.RateHz));
        foreach (var (index, trial) in trials.Index())
        {
            var epoch = signal.AsSpan(Math.Clamp(Sampling.Nearest(trial.StoredTime, settings.RateHz) - before, 0, signal.Length - length), length);
            epochs.Row(index).Fill(before > 0 ? -Sums.Mean(epoch[..before]) : 0);
            Add(epoch, 1, epochs.Row(index));
        }
        return epochs;
    }

    private static void Add(ReadOnlySpan<double> values, double weight, Span<double> sum)
    {
        for (var i = 0; i < sum.Length; i++) sum[i] += weight * values[i];
    }
}
