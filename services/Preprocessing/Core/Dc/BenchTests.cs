using Lims.Contracts;
using Lims.Contracts.Events;
using Lims.Contracts.Protocols;
using Lims.Preprocessing.Core.Evoked;
using Lims.Preprocessing.Core.Filters;
using Lims.Signals;

namespace Lims.Preprocessing.Core.Dc;

/// <summary>
/// Figures of electrodes or an amplifier, from a bench recording whose parts are marked with their durations. What comes before the first
/// part is the rest. A part that is missing leaves its figure untested.
/// </summary>
internal sealed class BenchTests
{
    private const int MostSamples = 50_000_000;

    private const double MostMegohms = 1e6;

    private static readonly string[] Parts =
        ["current+", "current-", "impedance", "calibration", "range+", "range-", "common-mode", "resistor", "range-resistor"];

    private readonly StoredChannel channel;
    private readonly List<Marker> markers;
    private readonly IBlobs blobs;
    private readonly double[] rest;
    private readonly LineFit line;

    private BenchTests(StoredChannel channel, List<Marker> markers, IBlobs blobs)
    {
        (this.channel, this.markers, this.blobs) = (channel, markers, blobs);
        rest = Read(0, markers.Select(marker => marker.Time).DefaultIfEmpty(channel.Samples / RateHz).Min());
        if (rest.Length < RateHz) throw new RefusedException("A bench recording must begin with a rest of at least a second.");
        line.Add(0, rest);
    }

    private double RateHz => channel.Info.RateHz;

    private double DriftPerHour => 3600 * RateHz * line.Slope;

    public static BenchTested Run(BenchKind kind, DcProtocol protocol, RecordingSealed recording, IBlobs blobs)
    {
        var markers = blobs.ReadJson<List<Marker>>(recording.Signals.Markers).Select(m => m with { Label = MarkerLabel.Bare(m.Label).ToLowerInvariant() })
            .Where(m => Parts.Contains(m.Label)).ToList();
        if (markers.Find(marker => marker.Duration is null) is { } open) throw new RefusedException($"The marker '{open.Label}' needs a duration.");
        if (recording.Signals.Gaps.Any(gap => !gap.Filled)) throw new RefusedException("A bench recording must have no gaps.");
        var tests = LeadNames.Find(recording.Signals.Channels, LeadNames.Of(protocol, recording.Signals.Channels))
            .Select(channel => new BenchTests(channel, markers, blobs));
        return new(kind, recording.Hash, recording.Signals.Simulated,
            [.. tests.SelectMany(test => kind == BenchKind.Electrodes ? test.Electrodes(protocol.Bench) : test.Amplifier(protocol.Amplifier))]);
    }

    private BenchFigure[] Electrodes(BenchSettings settings)
    {
        // Polarisation builds up, so it is read in the last fifth of each current, against the rest's own line.
        double? Polarised(string part) =>
            Part(part) is var (first, values) ? Sums.Mean(values.AsSpan(values.Length * 4 / 5)) - line.At(first + (0.9 * values.Length)) : null;
        var run = (int)Math.Round(RateHz / DcProtocol.BenchRateHz);
        var (slow, slowHz, band) = (rest.Chunk(run).SkipLast(1).Select(piece => piece.Average()).ToArray(), RateHz / run, settings.NoiseBandHz);
        var longEnough = rest.Length / RateHz >= 1 / band[0];
        double? noise = longEnough ? Math.Sqrt(new BandPower(band, slowHz, (int)(slowHz / band[0]) - 1).Of(LineFit.Detrended(slow))) : null;
        return
        [
            Figure("offset", line.MeanY, "µV"),
            Figure("drift", DriftPerHour, "µV/h"),
            Figure($"noise at {1000 * band[0]}–{1000 * band[1]} mHz", noise, "µV rms"),
            Figure("polarisation", (Polarised("current+") - Polarised("current-")) / 2, "µV"),
            Figure("impedance", SineRms("impedance", settings.ImpedanceHz) / settings.ImpedanceMicroamperesRms / 1000, "kΩ"),
        ];
    }

    private BenchFigure[] Amplifier(AmplifierLimits limits)
    {
        BenchFigure Near(string what, double? value, string unit, double due) =>
            Figure(what, value, unit, due, Math.Abs((value ?? 0) - due) <= limits.Tolerance * Math.Abs(due));
        BenchFigure Under(string what, double? value, string unit, double most) => Figure(what, value, unit, most, value < most);
        double? Level(string part) => Part(part) is var (_, values) ? (Sums.Median(values) - line.MeanY) / 1000 : null;

        double[] band = [limits.NoiseBandHz[0], Math.Min(limits.NoiseBandHz[1], 0.45 * RateHz)];
        var seconds = Butterworth.BandPass(2, band, RateHz).ZeroPhase(LineFit.Detrended(rest)).Chunk((int)RateHz).Select(second => Sums.Extremes(second));
        var step = channel.Info.Format is SampleFormat.F32 or SampleFormat.F64
            ? rest.Zip(rest.Skip(1), (a, b) => (double?)Math.Abs(a - b)).Where(change => change > 0).Min()
            : Math.Abs(channel.Info.Scale);
        var rejection = SineRms("common-mode", limits.CommonModeHz) is { } leak
            ? 20 * Math.Log10(1e6 * limits.CommonModeVoltsRms / Math.Max(leak, 1e-6))
            : (double?)null;
        return
        [
            Near("calibration signal", SquareWave(), "µV", limits.CalibrationMicrovolts),
            Near("positive range", Level("range+"), "mV", limits.RangeMillivolts),
            Near("negative range", Level("range-"), "mV", -limits.RangeMillivolts),
            Under("smallest step", step, "µV", limits.StepMicrovolts),
            Under($"noise at {band[0]}–{band[1]:0.#} Hz", Sums.Median(seconds.Select(second => second.Highest - second.Lowest)), "µV peak to peak",
                limits.NoiseMicrovolts),
            Under("drift", Math.Abs(DriftPerHour), "µV/h", limits.DriftMicrovoltsPerHour),
            Figure("common-mode rejection", rejection, "dB", limits.RejectionDecibels, rejection > limits.RejectionDecibels),
            .. limits.Input is { } input ? Input(input, Level("resistor"), Level("range-resistor"), Level("range+")) : [],
        ];
    }

    /// <summary>The resistor and the input divide the test voltage, and the bias current flows through both side by side.</summary>
    /// <param name="shorted">In mV, with the input shorted through the resistor.</param>
    private BenchFigure[] Input(InputLimits limits, double? shorted, double? divided, double? whole)
    {
        var (series, share) = (limits.SeriesMegohms, whole > 0 ? (divided - shorted) / whole : null);
        double? megohms = share is { } passed ? Math.Clamp(series * passed / Math.Max(1 - passed, 1e-12), 0, MostMegohms) : null;
        var bias = shorted / series / Math.Clamp(share ?? 1, 1e-3, 1);
        return
        [
            Figure("input resistance", megohms, "MΩ", limits.LeastMegohms, megohms >= limits.LeastMegohms),
            Figure("bias current", bias, "nA", limits.BiasNanoamperes, Math.Abs(bias ?? 0) < limits.BiasNanoamperes),
        ];
    }

    private BenchFigure Figure(string what, double? value, string unit, double? limit = null, bool? passed = null) =>
        new(channel.Info.Name, what, value, unit, limit, value is null ? null : passed);

    private double? SquareWave()
    {
        if (Part("calibration") is not var (_, values)) return null;
        var mean = values.Average();
        var halves = values.ToLookup(value => value > mean);
        return halves.Count == 2 ? Sums.Median(halves[true]) - Sums.Median(halves[false]) : 0;
    }

    private double? SineRms(string part, double hz) =>
        Part(part) is var (_, values) && RateHz > 2 * hz ? new SineFit(hz, RateHz, values.Length).Amplitude(values) / Math.Sqrt(2) : null;

    private (long First, double[] Values)? Part(string label) =>
        markers.Find(marker => marker.Label == label) is { } part && Read(part.Time, part.Time + part.Duration!.Value) is { Length: >= 5 } values
            ? (Sampling.At(part.Time, RateHz), values)
            : null;

    private double[] Read(double from, double to)
    {
        using var reader = new ChannelReader(channel, blobs);
        var first = Math.Clamp(Sampling.At(from, RateHz), 0, reader.Length);
        var count = Math.Clamp(Sampling.At(to, RateHz), first, reader.Length) - first;
        if (count > MostSamples) throw new RefusedException($"A part of the bench recording has more than the limit of {MostSamples:N0} samples.");
        var values = new double[count];
        reader.Read(first, values);
        return values;
    }
}
