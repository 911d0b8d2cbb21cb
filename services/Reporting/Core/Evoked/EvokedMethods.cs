using Lims.Contracts;
using Lims.Contracts.Events;
using Lims.Contracts.Protocols;

namespace Lims.Reporting.Core.Evoked;

/// <summary>A methods paragraph in which every number comes from the protocol.</summary>
internal static class EvokedMethods
{
    public static string Paragraph(EvokedProtocol protocol, TrialLayout layout, bool pickupRemoved)
    {
        var (epochs, filter, embedding, rule) = (protocol.Epochs, protocol.Conditioning, protocol.Recurrence, protocol.Rule);
        string Ms(double samples) => $"{1000 * samples / filter.RateHz:0}";
        string?[] sentences =
        [
            $"The EEG was analysed at {Words.List(protocol.Leads, most: 256)}.",
            layout.EverySeconds is { } every
                ? $"Trials were laid every {every} s from {layout.FirstSeconds} s."
                : $"Trials began at the marker '{layout.Onset ?? protocol.Markers.Field}'.",
            $"Epochs of {epochs.LengthSeconds} s started at {Words.List(epochs.All.Select(epoch => $"{epochs.StartOf(epoch)} s ({epoch.Name()})"))}.",
            pickupRemoved
                ? $"From each epoch start to the next ({filter.PickupFitSeconds} s at most), a fitted {filter.PickupHz} Hz sinusoid was subtracted."
                : null,
            filter.BridgeSeconds > 0 ? $"The first {1000 * filter.BridgeSeconds:0.#} ms of every epoch were replaced by a straight line." : null,
            $"The signal was resampled to {filter.RateHz} Hz (polyphase, Kaiser window, β = {filter.KaiserBeta}) and band-passed at "
                + $"{filter.BandPassHz[0]}–{filter.BandPassHz[1]} Hz (Butterworth of order {filter.FilterOrder}, forward and backward).",
            $"A trial was rejected if, in any epoch, any lead spanned "
                + $"over {protocol.Rejection.LargestSpanMicrovolts} µV or under {protocol.Rejection.SmallestSpanMicrovolts} µV.",
            rule.AlphaRhythm is { } alpha
                ? $"A lead with at least {Words.Percent(alpha.Share)} of its power at {alpha.BandHz[0]}–{alpha.BandHz[1]} Hz "
                    + $"(Welch's method, {alpha.WindowSeconds} s windows) lost {alpha.BandStopHz[0]}–{alpha.BandStopHz[1]} Hz first."
                : null,
            $"Windows of {embedding.WindowSamples} samples, moved by one, "
                + $"were embedded in {embedding.Dimension} dimensions with a delay of {embedding.DelaySamples}; "
                + $"two vectors recurred within {100 * embedding.Radius:0.##}% of the window's largest Euclidean distance.",
            $"Percent recurrence (%R) and percent determinism (%D, lines of {embedding.ShortestLine} or more) "
                + $"were smoothed over {embedding.SmoothingPoints} points.",
            $"At each of {rule.Points} points from {Ms(rule.FirstPoint)} to {Ms(rule.LastPoint)} ms, stimulus and control epochs were compared "
                + $"by a two-sided {(rule.Test == PointTest.T ? "paired t-test" : "Wilcoxon signed-rank test")} at {rule.Alpha}.",
            rule.DecidingLeads is { } deciding ? $"Only {Words.List(deciding)} counted toward the decisions; the other leads are reported." : null,
            $"Under the published rule, {rule.PointsNeeded} significant points{(rule.InARow ? " in a row" : "")} made an effect, and the conditions "
                + $"({string.Join("; ", rule.Conditions)}) were tried in order until there were {Words.Count(rule.EffectsNeeded, "effect")}.",
            $"The calibrated p came from {protocol.Permutation.Flips:N0} random sign flips of the trials' stimulus-minus-control differences, "
                + $"with the sum of t² above its critical value, over all conditions and points "
                + $"at {Words.List(protocol.Leads.Where(rule.Decides), most: 256)}, "
                + "as the statistic.",
            protocol.Verdict is null ? $"The verdict applied Holm's correction over field blocks and stimuli, at {protocol.Permutation.Alpha}." : null,
        ];
        return string.Join(' ', sentences.OfType<string>());
    }
}
