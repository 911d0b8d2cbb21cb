using System.Numerics;
using Lims.Contracts.Events;
using Lims.Contracts.Protocols;
using Lims.Signals;
using MathNet.Numerics;
using MathNet.Numerics.IntegralTransforms;

namespace Lims.Preprocessing.Core.Dc;

/// <summary>The infraslow spectrum by Welch's method: Hann windows that overlap by half, each less its own line. None spans a gap.</summary>
internal static class Spectrum
{
    private const double HighestHz = 2;
    private const int FewestSamples = 128;

    /// <summary>Null where no window fits.</summary>
    public static SpectrumMeasured? Measure(DcRecording recording, SpectrumSettings settings, IBlobs blobs)
    {
        var window = 1 << BitOperations.Log2((uint)Math.Min(DcRecording.At(settings.WindowSeconds), recording.Length / 2));
        if (window < FewestSamples) return null;
        var starts = Enumerable.Range(0, (2 * recording.Length / window) - 1).Select(index => index * window / 2)
            .Where(start => !recording.HasGap((double)start / DcRecording.Rate, (start + window - 1.0) / DcRecording.Rate)).ToList();
        if (starts.Count == 0) return null;

        var step = (double)DcRecording.Rate / window;
        var (hann, density) = (Window.HannPeriodic(window), new Tensor(recording.Names.Count, (int)(Math.Max(HighestHz, settings.BandHz[1]) / step)));
        var scale = 2 / (DcRecording.Rate * Sums.Dot(hann, hann) * starts.Count);
        var powers = AllCores.Map(recording.Names.Count, lead =>
        {
            foreach (var start in starts)
            {
                Complex[] waves = [.. LineFit.Detrended(recording.Slow[lead].AsSpan(start, window)).Zip(hann, (value, weight) => value * weight)];
                Fourier.Forward(waves, FourierOptions.NoScaling);
                for (var bin = 1; bin <= density.Shape[1]; bin++) density.Row(lead)[bin - 1] += scale * waves[bin].MagnitudeSquared();
            }
            return step * density.Row(lead).ToArray().Where((_, i) => (i + 1) * step >= settings.BandHz[0] && (i + 1) * step <= settings.BandHz[1]).Sum();
        });
        return new(step, starts.Count, powers, blobs.PutArray(density));
    }
}
