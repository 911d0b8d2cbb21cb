using Lims.Contracts;
using Lims.Contracts.Events;
using Lims.Contracts.Protocols;
using Lims.Contracts.Trail;
using Lims.Reporting.Core.Results;
using Lims.Signals;

namespace Lims.Reporting.Core.Viewing;

/// <summary>
/// An analysis's trials for review. They are shuffled, and those of a recurrence analysis are shown as it saw them, without spikes and
/// pickup, so that neither their order nor their look tells their block. An average has one block, and all its trials are shown as recorded.
/// </summary>
internal sealed class TrialDeck
{
    private readonly AnalysisHistory history;
    private readonly Protocol protocol;
    private readonly List<Card> cards;
    private readonly Dictionary<BlobRef, Tensor> read = [];

    private sealed record Card(double Time, PreparedBlock? Block, int Index);

    public TrialDeck(AnalysisHistory history)
    {
        (this.history, protocol) = (history, history.Request.Plan.Protocol.Settings());
        if (protocol is EvokedProtocol) protocol = history.Evoked;
        var found = history.Own.All<BlockFound>().ToList();
        var trials = protocol is ErpProtocol
            ? found.SelectMany(block => block.Times).Select(time => new Card(time, null, 0))
            : from block in history.Own.Latest<EpochsPrepared>()?.Blocks ?? history.Own.Latest<TrialsHeld>()?.Blocks ?? []
              from trial in block.Trials.Index()
              select new Card(found.First(one => one.Block == block.Label).Times[trial.Item - 1], block, trial.Index);
        cards = [.. trials.OrderBy(card => Hashes.OfLines(history.Id, $"{card.Time}"), StringComparer.Ordinal)];
    }

    public int Count => cards.Count;

    public double TimeOf(int number) => Find(number).Time;

    public bool IsExcluded(int number) =>
        history.OfRecording.All<TrialRuled>()
            .LastOrDefault(ruled => new TrialRuling(ruled.Time, ruled.Restored).Concerns(TimeOf(number))) is { Restored: false };

    public TraceSet Traces(int number, IBlobs blobs)
    {
        var card = Find(number);
        if (protocol is not EvokedProtocol evoked) return AsRecorded(card.Time, ((ErpProtocol)protocol).Average, blobs);
        if (!read.TryGetValue(card.Block!.Epochs, out var epochs)) read[card.Block.Epochs] = epochs = blobs.ReadArray(card.Block.Epochs);
        var (count, samples, rateHz) = (epochs.Shape[3], epochs.Shape[4], evoked.Conditioning.RateHz);
        IEnumerable<float?> Joined(int lead) => Enumerable.Range(0, count)
            .SelectMany(epoch => epochs.Row(0, lead, card.Index, epoch).ToArray().Select((value, i) => i == samples - 1 ? null : (float?)value));
        return new(
            0, 1.0 / rateHz, [.. evoked.Leads.Select((name, lead) => new Trace(name, [.. Joined(lead)]))],
            [.. evoked.Epochs.All.Select((epoch, index) => new Mark((double)index * samples / rateHz, $"{epoch.Name()} ({evoked.Epochs.StartOf(epoch)} s)"))]);
    }

    private TraceSet AsRecorded(double time, AverageSettings average, IBlobs blobs)
    {
        var signals = history.Recording.Signals;
        var montage = new Montage(signals with { Channels = LeadNames.Find(signals.Channels, protocol.Leads) }, MontageKind.Recorded);
        long At(double seconds) => Math.Clamp(Sampling.At(signals.Gaps.StoredTime(time) + seconds, montage.RateHz), 0, montage.Length);
        var (from, to) = (At(average.FromSeconds), At(average.ToSeconds));
        return new Envelopes(montage, blobs, highPassed: true, from, to, 1).View(from, to) with { From = average.FromSeconds, Marks = [new(0, "marker")] };
    }

    private Card Find(int number) => cards.ElementAtOrDefault(number - 1)
        ?? throw new NotOnRecordException(Count == 0 ? "This analysis has no trials to review." : $"The trials are numbered 1 to {Count}.");
}
