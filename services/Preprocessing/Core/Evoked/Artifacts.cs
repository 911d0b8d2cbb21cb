using Lims.Contracts.Events;
using Lims.Contracts.Protocols;

namespace Lims.Preprocessing.Core.Evoked;

/// <summary>
/// Sums up one lead's readings over a block's clean trials. Each figure is the rms over trials at the stimulus beyond that at the control,
/// so the EEG's own share drops out, and an artifact whose sign changes from trial to trial does not.
/// </summary>
internal static class Artifacts
{
    public static LeadArtifacts Measure(
        EvokedProtocol protocol, string lead, double? highPassHz, double background, IReadOnlyList<Func<Epoch, StartReading>> trials)
    {
        double MeanSquare(Epoch epoch, Func<StartReading, double> figure) => trials.Average(trial => Math.Pow(figure(trial(epoch)), 2));
        double Excess(Epoch epoch, Func<StartReading, double> figure) =>
            Math.Sqrt(Math.Max(0, MeanSquare(epoch, figure) - MeanSquare(Epoch.Control, figure)));

        StimulusArtifact After(Epoch stimulus)
        {
            // An AC-coupled amplifier answers a spike with a tail of its area times the high-pass's angular frequency.
            var area = Excess(stimulus, r => r.SpikeMean) * protocol.Conditioning.BridgeSeconds;
            var throughHighPass = area * Math.Tau * (highPassHz ?? protocol.Artifacts.AmplifierHighPassHz);
            // The EEG itself moves during the bridge, so a step counts only where it is well beyond the control's.
            var step = MeanSquare(stimulus, r => r.Step) > 3 * MeanSquare(Epoch.Control, r => r.Step) ? Excess(stimulus, r => r.Step) : 0;
            var residue = Math.Max(Excess(stimulus, r => r.ResidueBefore), Excess(stimulus, r => r.ResidueAfter));
            return new(stimulus, Excess(stimulus, r => r.SpikePeak), Math.Max(throughHighPass, step), residue);
        }

        double? Pickup(Epoch epoch) => trials.Average(trial => trial(epoch).Pickup);
        return new(lead, background, Pickup(Epoch.Onset), Pickup(Epoch.Control), [.. protocol.Epochs.Stimuli.Select(After)]);
    }
}
