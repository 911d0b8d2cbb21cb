using Lims.Contracts.Events;
using Lims.Contracts.Protocols;
using Lims.Preprocessing.Core.Evoked;
using Lims.Signals;

namespace Lims.Preprocessing.Core.Waves;

/// <summary>Looks for pickup around the mains' frequencies that the protocol does not expect, as when a 60 Hz protocol meets a 50 Hz rig.</summary>
internal static class PickupScan
{
    private const double LowestHz = 40, HighestHz = 70, StepHz = 0.5, NeighboursHz = 7;

    /// <summary>The waves are blind to pickup this near the protocol's.</summary>
    private const double NearHz = 0.5;

    /// <summary>How many times a line's amplitude must pass that of its neighbours, and of the control epoch to count as the stimulus's.</summary>
    private const double Standout = 3;
    private const int TrialsPerBlock = 8, MostLeads = 8;

    /// <param name="control">Where a control epoch starts.</param>
    /// <param name="backgroundMicrovolts">The rms of a usual lead. The mains' hum is worth a word only above the protocol's ratio to it.</param>
    public static PickupFound? Find(
        EvokedProtocol protocol, IReadOnlyList<StoredChannel> channels, IReadOnlyList<WholeTrials> blocks, double control, double backgroundMicrovolts,
        IBlobs blobs)
    {
        var rateHz = channels.Max(channel => channel.Info.RateHz);
        var leads = channels.Where(channel => channel.Info.RateHz == rateHz).Take(MostLeads).ToList();
        var steps = Enumerable.Range(0, (int)((HighestHz - LowestHz) / StepHz) + 1);
        double[] frequencies = [.. steps.Select(step => LowestHz + (step * StepHz)).Where(hz => hz < (rateHz / 2) - 1)];
        if (frequencies.Length < 10) return null;

        var lines = new Lines(protocol, rateHz, frequencies);
        var spectra = AllCores.Map(leads.Count, lead => lines.Of(leads[lead], blocks, control, blobs)).SelectMany(ofLead => ofLead).ToList();
        PickupFound Peak((double[] On, double[] Off) spectrum, Func<int, double> size, bool followsStimulus)
        {
            var at = Enumerable.Range(0, frequencies.Length).MaxBy(size);
            return new(frequencies[at], spectrum.On[at], spectrum.Off[at], followsStimulus);
        }

        double Around(double hz, double[] spectrum) => Sums.Median(spectrum.Where((_, at) => Math.Abs(frequencies[at] - hz) <= NeighboursHz));

        var switched = spectra.Select(spectrum => (Spectrum: spectrum, Peak: Peak(spectrum, at => spectrum.On[at] - spectrum.Off[at], true)))
            .Where(one => one.Peak.OnMicrovolts > Standout * Math.Max(one.Peak.OffMicrovolts, Around(one.Peak.Hz, one.Spectrum.On)))
            .Where(one => one.Peak.OnMicrovolts > 0.1 * backgroundMicrovolts)
            .Select(one => one.Peak).MaxBy(peak => peak.OnMicrovolts);
        var hums = spectra.Select(spectrum => Peak(spectrum, at => spectrum.Off[at], false)).OrderBy(peak => peak.OffMicrovolts).ToList();
        var hum = hums[hums.Count / 2];
        var found = switched ?? (hum.OffMicrovolts > protocol.Artifacts.PickupRatio * backgroundMicrovolts ? hum : null);

        // A frequency above half the rate shows at its mirror image.
        var expected = protocol.Conditioning.PickupHz is { } hz ? Math.Abs(Math.IEEERemainder(hz, rateHz)) : double.NaN;
        return Math.Abs((found?.Hz ?? expected) - expected) <= NearHz ? null : found;
    }

    public static Warning WarningOf(PickupFound found, double? expectedHz)
    {
        var instead = $"{found.Hz:0.##} Hz, but the protocol expects {(expectedHz is null ? "none" : $"{expectedHz} Hz")}";
        return new(WarningKind.PickupFrequency, found.FollowsStimulus
            ? $"The pickup that comes with the stimulus ({found.OnMicrovolts:0.#} µV) is at {instead}; set conditioning.pickupHz to the field's frequency."
            : $"The recording's hum ({found.OffMicrovolts:0.#} µV) is at {instead}; if the field has the mains' frequency, set conditioning.pickupHz to it.");
    }

    private sealed class Lines(EvokedProtocol protocol, double rateHz, double[] frequencies)
    {
        private readonly int first = Sampling.Nearest(protocol.Verdict!.FromSeconds, rateHz);

        /// <summary>So many samples are averaged into one, which leaves a rate of 500 Hz or more.</summary>
        private readonly int run = RunAt(rateHz);

        private readonly double[][] waves = WavesOf(
            frequencies, rateHz / RunAt(rateHz), Sampling.Nearest(protocol.Verdict!.ToSeconds - protocol.Verdict.FromSeconds, rateHz) / RunAt(rateHz));

        /// <summary>
        /// For each block, the amplitude at each frequency after the onset and in the control epoch. Pickup is in every trial and a muscle's
        /// burst is not, so the first is the trials' lower quartile, and the second their median.
        /// </summary>
        public List<(double[] On, double[] Off)> Of(StoredChannel channel, IReadOnlyList<WholeTrials> blocks, double control, IBlobs blobs)
        {
            using var reader = new EpochReader(channel, blobs);
            return [.. blocks.Select(block =>
            {
                var trials = block.Trials.Where((_, i) => i % Math.Max(1, block.Trials.Count / TrialsPerBlock) == 0).Take(TrialsPerBlock).ToList();
                double[] Spectrum(double start, double quantile)
                {
                    var each = trials.ConvertAll(one => Amplitudes(reader, one.Trial, start));
                    return [.. frequencies.Select((_, at) => each.Select(amplitudes => amplitudes[at]).Order().ElementAt((int)(quantile * (each.Count - 1))))];
                }

                return (Spectrum(protocol.Epochs.OnsetSeconds, 0.25), Spectrum(control, 0.5));
            })];
        }

        private static int RunAt(double rateHz) => Math.Max(1, (int)(rateHz / 500));

        private static double[][] WavesOf(double[] frequencies, double rateHz, int length)
        {
            double[] hann = [.. Enumerable.Range(0, length).Select(i => 4.0 / length * Math.Pow(Math.Sin(Math.PI * i / length), 2))];
            double[] Wave(double hz, double phase) => [.. hann.Select((weight, i) => weight * Math.Cos((Math.Tau * hz * i / rateHz) + phase))];
            return [.. frequencies.SelectMany(hz => new[] { Wave(hz, 0), Wave(hz, Math.PI / 2) })];
        }

        private double[] Amplitudes(EpochReader reader, Trial trial, double start)
        {
            var (samples, means) = (new double[waves[0].Length * run], new double[waves[0].Length]);
            reader.Read(trial, start, first, samples);
            for (var i = 0; i < samples.Length; i++) means[i / run] += samples[i] / run;
            var level = LineFit.Detrended(means);
            return [.. frequencies.Select((_, at) => double.Hypot(Sums.Dot(level, waves[2 * at]), Sums.Dot(level, waves[(2 * at) + 1])))];
        }
    }
}
