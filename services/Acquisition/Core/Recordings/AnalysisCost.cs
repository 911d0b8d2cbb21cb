using Lims.Contracts;
using Lims.Contracts.Events;
using Lims.Contracts.Protocols;
using Lims.Signals;

namespace Lims.Acquisition.Core.Recordings;

/// <summary>
/// Estimates the processor time of an evoked analysis from its settings; the other kinds take time in step with the recording alone.
/// The prices are fixed, in seconds of one core with AVX-512, so that the same request is taken or refused on any machine.
/// </summary>
internal static class AnalysisCost
{
    private const double PerSample = 3.4e-7, PerPair = 5.5e-10, PerSummand = 1e-10, PerFlippedPoint = 5.3e-11, PerFlippedWave = 3.5e-10, PerPlanting = 4.3e-8;

    public static double SecondsOf(EvokedProtocol protocol, int trials) => Parts(protocol, trials).Sum(part => part.Seconds);

    public static void Check(EvokedProtocol protocol, int trials, double mostSeconds)
    {
        var seconds = SecondsOf(protocol, trials);
        if (seconds <= mostSeconds) return;
        throw new RefusedException(
            $"With {Words.Count(trials, "trial")}, protocol {protocol.Name} would take about {seconds:N0} s of processor time, over this installation's "
            + $"limit of {mostSeconds:N0} s. Lower {Parts(protocol, trials).MaxBy(part => part.Seconds).Setting}, or use `lims analyze` on your own computer.");
    }

    /// <summary>At most this many are analysed, since trials that overlap are dropped.</summary>
    public static int TrialsIn(EvokedProtocol protocol, TrialLayout layout, double seconds, IEnumerable<Marker> markers)
    {
        string[] labels = [layout.Onset ?? protocol.Markers.Field, layout.Sham ?? protocol.Markers.Sham, protocol.Markers.Tone];
        bool Starts(string label) => labels.Any(own => MarkerLabel.Matches(label, own) || MarkerLabel.Matches(MarkerLabel.Bare(label), own));
        var started = seconds / layout.EverySeconds ?? markers.Count(marker => Starts(MarkerLabel.Tidy(marker.Label)));
        return (int)Math.Min(started, seconds / protocol.EpochsSpanSeconds);
    }

    private static (double Seconds, string Setting)[] Parts(EvokedProtocol protocol, int trials)
    {
        var (recurrence, flips) = (protocol.Recurrence, (double)protocol.Permutation.Flips);
        var ofLeads = (double)trials * protocol.Leads.Count;
        var (epochs, compared) = (ofLeads * protocol.Epochs.All.Count, ofLeads * protocol.Epochs.Stimuli.Count);
        var samples = epochs * protocol.Bands.Count * protocol.EpochSamples;
        var windows = epochs * protocol.Bands.Count * (protocol.EpochSamples - recurrence.WindowSamples + 1);
        var (conditions, waves) = (protocol.Rule.Conditions.Count, protocol.Verdict?.Atoms().Count ?? 0);
        return
        [
            (samples * PerSample, "conditioning.rateHz"),
            (windows * recurrence.Vectors * (recurrence.Vectors - 1) / 2 * PerPair, "recurrence.windowSamples"),
            (samples * recurrence.Vectors * recurrence.Dimension * PerSummand, "recurrence.dimension"),
            (epochs * conditions * protocol.EpochSamples * recurrence.SmoothingPoints * PerSummand, "recurrence.smoothingPoints"),
            (compared * flips * ((conditions * protocol.Rule.Points * PerFlippedPoint) + (waves * PerFlippedWave)), "permutation.flips"),
            (ofLeads * waves * (protocol.Verdict?.Sensitivity.Repeats ?? 0) * PerPlanting, "verdict.sensitivity.repeats"),
        ];
    }
}
