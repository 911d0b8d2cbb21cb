using System.ComponentModel.DataAnnotations;
using Lims.Contracts.Yaml;

namespace Lims.Contracts.Protocols;

/// <summary>Hann-windowed waves of one length: one for each frequency and each centre after the epoch's start.</summary>
public sealed record WaveWindows([Range(0.02, 30)] double Seconds, double[] Hz, double[] CentreSeconds);

/// <summary>What the waves are made blind to, beside an offset.</summary>
/// <param name="TailHighPassHz">The fastest high-pass through which a spike's tail is still removed.</param>
/// <param name="PickupDegree">Of the polynomial that may modulate the pickup, which lets it lie off its frequency.</param>
public sealed record NuisanceSettings(
    [Range(0.01, 20)] double TailHighPassHz,
    [Range(0, 6)] int TailShapes,
    [Range(0, 6)] int PickupDegree,
    [Range(0.001, 10)] double FadeSeconds);

/// <summary>The principal components over leads.</summary>
/// <param name="LargeEpochRatio">An epoch of over this many times the median power counts less.</param>
/// <param name="Ridge">The share of the mean variance that is added to each component's.</param>
public sealed record ComponentSettings([Range(1, 1000.0)] double LargeEpochRatio, [Range(1e-6, 1)] double Ridge);

/// <summary>When a lead is left out, and when the loss of leads or trials is too much.</summary>
/// <param name="BadLeadShare">A lead is bad if it spoils over this share of a block's trials.</param>
/// <param name="LostTrialsShare">Losing over this share of a block's trials is a warning.</param>
public sealed record LossSettings(
    [Range(0.05, 1)] double BadLeadShare,
    [Range(1, 256)] int LeadsNeeded,
    [Range(0.0, 1)] double LostTrialsShare);

/// <summary>A null result states the smallest responses that would have been found in this share of so many repeats.</summary>
public sealed record SensitivitySettings([Range(0.5, 0.99)] double Power, [Range(20, 2000)] int Repeats);

/// <summary>One wave. Those of one length and frequency form a band.</summary>
internal sealed record Atom(double Seconds, double Hz, double CentreSeconds, int Band);

/// <summary>The verdict by three families of features, with the test against the sham. A protocol without it decides by recurrence alone.</summary>
/// <param name="ControlSeconds">Where the control epochs start, after the marker.</param>
/// <param name="FromSeconds">With <paramref name="ToSeconds"/>, the part of each epoch that is read.</param>
/// <param name="PointAlpha">A feature adds to its family's statistic as far as its t² passes this level.</param>
public sealed record VerdictSettings(
    double[] ControlSeconds,
    [Range(0.0, 30)] double FromSeconds,
    [Range(0.05, 30)] double ToSeconds,
    IReadOnlyList<WaveWindows> Windows,
    [Range(0.1, 2500)] double WaveformUpToHz,
    [Range(1e-6, 0.5)] double PointAlpha,
    NuisanceSettings Nuisance,
    ComponentSettings Components,
    LossSettings Losses,
    SensitivitySettings Sensitivity)
{
    private const int MostAtoms = 400, MostControls = 16;

    internal List<Atom> Atoms() =>
    [
        .. Windows.SelectMany(window => window.Hz, (window, hz) => (Window: window, Hz: hz))
            .SelectMany((band, index) => band.Window.CentreSeconds.Select(centre => new Atom(band.Window.Seconds, band.Hz, centre, index))),
    ];

    internal IEnumerable<Problem> Problems(EpochTimes epochs)
    {
        if (ControlSeconds.Length is < 1 or > MostControls || ControlSeconds.Any(start => Math.Abs(start) > 600))
            yield return new("verdict.controlSeconds", $"verdict.controlSeconds must list 1 to {MostControls} times, each within 600 s of the marker");
        if (ControlSeconds.Distinct().Count() < ControlSeconds.Length) yield return new("verdict.controlSeconds", "a control epoch is listed twice");
        if (ToSeconds - FromSeconds < (2 * Nuisance.FadeSeconds) - Sampling.Slack)
            yield return new("verdict.toSeconds", "the part that is read must be at least twice as long as the fade");
        if (epochs.OffsetSeconds - epochs.OnsetSeconds < ToSeconds - Sampling.Slack)
            yield return new("epochs.offsetSeconds", "the offset's spike would lie in what the verdict reads after the onset; lower verdict.toSeconds");
        if (Windows.Sum(window => (long)window.Hz.Length * window.CentreSeconds.Length) is < 1 or > MostAtoms)
            yield return new("verdict.windows", $"verdict.windows must give 1 to {MostAtoms} waves");
        foreach (var (index, window) in Windows.Index())
        {
            var (path, half) = ($"verdict.windows.{index + 1}", window.Seconds / 2);
            if (window.Hz.Any(hz => hz is not (> 0 and <= 2500))) yield return new(path, "a wave's frequency must lie above 0 and at most at 2,500 Hz");
            if (window.CentreSeconds.Any(centre => centre - half < FromSeconds - Sampling.Slack || centre + half > ToSeconds + Sampling.Slack))
                yield return new(path, $"each window must lie within the part that is read, {FromSeconds} to {ToSeconds} s");
        }
        if (!Atoms().Exists(atom => atom.Hz <= WaveformUpToHz)) yield return new("verdict.waveformUpToHz", "no wave is slow enough for the waveform family");
    }
}
