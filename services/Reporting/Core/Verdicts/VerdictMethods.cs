using Lims.Contracts;
using Lims.Contracts.Events;
using Lims.Contracts.Protocols;
using Lims.Contracts.Trail;

namespace Lims.Reporting.Core.Verdicts;

/// <summary>The verdict's methods paragraph, in which every number comes from the protocol or the trail.</summary>
internal static class VerdictMethods
{
    public static string Paragraph(EvokedProtocol protocol, IReadOnlyList<TrailEvent> own)
    {
        var (settings, flips) = (protocol.Verdict!, protocol.Permutation.Flips);
        var windows = settings.Windows.Select(window =>
            $"{window.Seconds} s at {window.Hz.Min()}–{window.Hz.Max()} Hz, centred from {window.CentreSeconds.Min()} to {window.CentreSeconds.Max()} s");
        double?[] pickups = [protocol.Conditioning.PickupHz, own.Latest<PickupFound>() is { FollowsStimulus: true } other ? other.Hz : null];
        string[] blindTo =
        [
            "an offset", $"the tail of a spike behind a high-pass of up to {settings.Nuisance.TailHighPassHz} Hz",
            .. pickups.OfType<double>().Select(hz => $"pickup near {hz} Hz"),
        ];
        string?[] sentences =
        [
            "The verdict set three families of features against the control epochs.",
            own.Latest<ControlsChosen>()!.Sentence(),
            $"For waveform and power, the unfiltered samples from {settings.FromSeconds} to {settings.ToSeconds} s of each epoch of every whole trial "
                + $"were projected on Hann-windowed complex waves ({string.Join("; ", windows)}), each made blind to {Words.List(blindTo)}.",
            $"The features were the waves' real and imaginary parts up to {settings.WaveformUpToHz} Hz (waveform) and their squared sizes (power), "
                + "in each lead and each principal component over leads, replaced by the normal scores of their ranks.",
            $"Each family's statistic was the sum of the paired t² above its critical value at {settings.PointAlpha}. The families met the same {flips:N0} "
                + "sign flips, and the smallest of their p's was ranked among the flips' smallest.",
            own.Any(e => e.Is<ShamCompared>())
                ? $"The field's statistics less the sham's were tested in the same way, over {flips:N0} random deals of the trials to the two blocks."
                : null,
            $"Holm's correction ran over field blocks and stimuli, at {protocol.Permutation.Alpha}.",
            $"A lead was left out if it was marked as bad, or was flat, saturated or over the rejection limit in over "
                + $"{Words.Percent(settings.Losses.BadLeadShare)} of a block's trials.",
            own.Any(e => e.Is<ResponseSized>()) ? "A size's interval was widened by Bonferroni's rule over all leads and moments of its family." : null,
            own.Latest<SensitivityBounded>() is { } bounded
                ? $"The bounds on the null result came from planting each response after the onset in this recording's own EEG, {bounded.Repeats} times over."
                : null,
        ];
        return string.Join(' ', sentences.OfType<string>());
    }
}
