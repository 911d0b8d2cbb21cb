using Lims.Acquisition.Core.Formats;
using Lims.Acquisition.Core.Recordings;
using Lims.Contracts;
using Lims.Contracts.Events;
using Lims.Contracts.Protocols;
using Lims.Contracts.Trail;
using Lims.Offline;
using Lims.Signals;

namespace Lims.Bench;

/// <summary>What a rig adds: a spike of 28 ms at each switch and pickup for the 2 s between, both seen through the amplifier's high-pass.</summary>
internal sealed record RigTraces(double SpikeMicrovolts, double PickupMicrovolts, double PickupHz, double HighPassHz)
{
    private const double SpikeSeconds = 0.028, OnSeconds = 2;

    /// <summary>The first lead gets all of it, and the last half.</summary>
    public double[][] AddTo(double[][] leads, double rateHz, IEnumerable<double> onsets)
    {
        var (added, spike, on) = (new double[leads[0].Length], (int)(SpikeSeconds * rateHz), (int)(OnSeconds * rateHz));
        foreach (var first in onsets.Select(time => (int)Math.Round(time * rateHz)))
        {
            for (var i = 0; i < on; i++) added[first + i] += PickupMicrovolts * Math.Sin(Math.Tau * PickupHz * i / rateHz);
            for (var i = 0; i < spike; i++)
            {
                added[first + i] += SpikeMicrovolts * Math.Sin(Math.PI * i / spike);
                added[first + on + i] -= SpikeMicrovolts * Math.Sin(Math.PI * i / spike);
            }
        }
        var (warp, lastIn, lastOut) = (Math.Tan(Math.PI * HighPassHz / rateHz), 0.0, 0.0);
        foreach (ref var value in added.AsSpan())
        {
            (lastIn, lastOut) = (value, (value - lastIn + ((1 - warp) * lastOut)) / (1 + warp));
            value = lastOut;
        }
        return [.. leads.Select((lead, index) => lead.Zip(added, (eeg, rig) => eeg + ((1 - (0.5 * index / (leads.Length - 1))) * rig)).ToArray())];
    }
}

/// <summary>A resting recording, on which whole analyses are run in memory with whatever was added to it.</summary>
internal sealed class RestingPerson
{
    private const double TrialSeconds = 7;
    private readonly FrozenProtocol protocol;

    public RestingPerson(string path, FrozenProtocol protocol)
    {
        var blobs = new MemoryBlobs();
        (this.protocol, Eeg) = (protocol, new(EvokedProtocol.Of(protocol), Sealing.Seal(RecordingFiles.Open(path), blobs), blobs));
    }

    public RestingEeg Eeg { get; }

    public double RateHz => Eeg.Channels[0].RateHz;

    /// <summary>On whole samples, from a random moment of the first trial's length.</summary>
    public double[] Onsets(int trials, SplitMix64 random)
    {
        var first = Math.Round((2 + (TrialSeconds * random.Uniform())) * RateHz) / RateHz;
        return [.. Enumerable.Range(0, trials).Select(trial => first + (TrialSeconds * trial))];
    }

    /// <summary>White noise of 1 µV in place of the EEG.</summary>
    public double[][] Phantom(SplitMix64 random) => Array.ConvertAll(Eeg.Values, lead => Array.ConvertAll(lead, _ => random.Normal()));

    /// <summary>Every decision of the analysis.</summary>
    /// <param name="rateHz">Of the leads, if they were resampled.</param>
    public List<IEvent?> Analyse(double[][] leads, IEnumerable<double> field, IEnumerable<double>? sham = null, double? rateHz = null)
    {
        var blobs = new MemoryBlobs();
        List<Marker> markers = [.. field.Select(time => new Marker(time, "field-on")), .. (sham ?? []).Select(time => new Marker(time, "sham-on"))];
        var stored = Eeg.Store(leads, markers, blobs);
        var signals = stored with { Channels = [.. stored.Channels.Select(one => one with { Info = one.Info with { RateHz = rateHz ?? RateHz } })] };
        var request = new AnalysisRequested(new(signals.Channels[0].Data.Blob, protocol, new()), signals, 1);
        var asked = Chain.Extend(Streams.Recording("resting"), null, new("bench", new(Analysis: "resting")), DateTimeOffset.UnixEpoch, [request]);
        return [.. Pipeline.Run(asked[0], blobs).Select(e => e.Payload())];
    }

    public VerdictReached Verdict(double[][] leads, IEnumerable<double> field, IEnumerable<double>? sham = null) => Analyse(leads, field, sham)[^1] switch
    {
        VerdictReached verdict => verdict,
        var failure => throw new RefusedException(failure!.Sentence()),
    };
}
