using Lims.Contracts;
using Lims.Contracts.Events;
using Lims.Contracts.Protocols;
using Lims.Preprocessing.Core;
using Lims.Preprocessing.Core.Filters;
using Lims.RecurrenceAnalysis.Core;
using Lims.Signals;
using Lims.Statistics.Core;
using Lims.Statistics.Core.Evoked;

namespace Lims.Cli.Offline;

/// <summary>What the protocol decided about one stimulus.</summary>
internal sealed record TrialDecision(double P, bool RuleMet, IReadOnlyList<bool> Tests);

/// <summary>One person's resting EEG, on which a protocol is tried with its trials laid anywhere, and with or without a planted response.</summary>
internal sealed class RestingTrials
{
    public const double BurstHz = 6;

    private readonly FrozenProtocol frozen;
    private readonly EvokedProtocol protocol;
    private readonly RecordingSealed recording;
    private readonly List<(ChannelInfo Info, double[] Values, double Rms)> leads;

    public RestingTrials(FrozenProtocol frozen, RecordingSealed recording, IBlobs blobs)
    {
        (this.frozen, protocol, this.recording) = (frozen, EvokedProtocol.Of(frozen), recording);
        leads = [.. LeadNames.Find(recording.Signals.Channels, protocol.Leads).Select(channel =>
        {
            Preparation.CheckRate([channel], protocol.Conditioning.BandPassHz);
            using var reader = new ChannelReader(channel, blobs);
            var values = new double[channel.Samples];
            reader.Read(0, values);
            // The median second stands for the EEG, so that a few artifacts do not inflate what is planted.
            var seconds = Butterworth.BandPass(protocol.Conditioning.FilterOrder, protocol.Conditioning.BandPassHz, reader.RateHz).ZeroPhase(values)
                .Chunk((int)reader.RateHz);
            var sizes = seconds.Select(second => Sums.Rms(second)).Order().ToList();
            return (channel.Info with { Format = SampleFormat.F64, Scale = 1, Offset = 0 }, values, sizes[sizes.Count / 2]);
        })];
    }

    /// <summary>The number of clean trials, and how to decide each stimulus on the first so many of them; null where too few are clean.</summary>
    public (int Clean, Func<int, int, List<TrialDecision>> Decide)? Lay(double every, double first, double size)
    {
        var (blobs, seed) = (new MemoryBlobs(), Convert.ToUInt64(Hashes.IdFrom(recording.Hash, frozen.Hash, $"{first}"), 16));
        var channels = leads.Select(lead =>
        {
            using var writer = blobs.Create();
            writer.Write(size == 0 ? lead.Values : Planted(lead.Values, lead.Info.RateHz, size * lead.Rms, every, first, new(seed)));
            return new StoredChannel(lead.Info, lead.Values.Length, writer.Complete());
        });
        var signals = recording.Signals with { Channels = [.. channels], Markers = blobs.PutJson(Array.Empty<Marker>()) };
        var request = new AnalysisRequested(new(recording.Hash, frozen, new(EverySeconds: every, FirstSeconds: first)), signals, 1);
        if (Stage.Run(() => Preparation.Run(request, blobs))[^1] is not EpochsPrepared prepared) return null;

        var series = RecurrenceSeries.Compute(protocol, blobs.ReadArray(prepared.Blocks[0].Epochs), prepared.AlphaLeads);
        return (prepared.Blocks[0].Trials.Count, (trials, flips) => [.. protocol.Epochs.Stimuli.Select((epoch, stimulus) =>
        {
            var outcomes = new PointwiseTests(protocol, seed + (ulong)stimulus + 1, flips, trials).OnRecurrence(series, stimulus);
            var steps = new Cascade(protocol.Rule, protocol.Leads).Run(new("", epoch), [.. outcomes.ScoresOf(0).ToArray().Chunk(leads.Count)]).ToList();
            return new TrialDecision(outcomes.P, steps.OfType<CascadeEnded>().Single().RuleMet, [.. steps.OfType<LeadTested>().Select(test => test.Passed)]);
        })]);
    }

    public static bool IsResponse(List<TrialDecision> decisions, double alpha, int? stimulus = null) =>
        Holm.Adjust([.. decisions.Select(decision => decision.P)]) is var adjusted && (stimulus is { } one ? adjusted[one] : adjusted.Min()) <= alpha;

    /// <summary>A Hann-windowed burst over the tested points after each onset, of random phase, and of the given rms over its length.</summary>
    private double[] Planted(double[] values, double rateHz, double rms, double every, double first, SplitMix64 phases)
    {
        var (from, length) =
            (protocol.Epochs.OnsetSeconds + (protocol.Rule.FirstPoint / protocol.Conditioning.RateHz), protocol.Rule.Points / protocol.Conditioning.RateHz);
        var (planted, peak, samples) = ((double[])values.Clone(), rms * 4 / Math.Sqrt(3), Sampling.Nearest(length, rateHz));
        for (var onset = first; ; onset += every)
        {
            var start = Sampling.At(recording.Signals.Gaps.StoredTime(onset) + from, rateHz);
            if (start + samples > planted.Length) return planted;
            var phase = Math.Tau * phases.Uniform();
            for (var i = (int)Math.Max(0, -start); i < samples; i++)
                planted[start + i] += peak * Math.Pow(Math.Sin(Math.PI * i / samples), 2) * Math.Sin((Math.Tau * BurstHz * i / rateHz) + phase);
        }
    }
}
