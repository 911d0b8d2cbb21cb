using System.Numerics;

namespace Lims.Signals;

/// <summary>One stimulus of one block against its control epochs, wave by wave and trial by trial.</summary>
/// <param name="firstTrials">Takes only so many.</param>
/// <param name="waves">[trial, epoch, lead, wave], with the control epochs after those of the stimuli.</param>
internal sealed class WaveContrasts(Tensor waves, int stimulus, int stimuli, int? firstTrials = null)
{
    /// <summary>Keeps the logarithm finite where a lead was flat for a moment.</summary>
    private const double SmallestMicrovolts = 1e-3;

    public int Trials => firstTrials ?? waves.Shape[0];

    public int Leads => waves.Shape[2];

    /// <summary>The stimulus's epoch, then the controls.</summary>
    public IReadOnlyList<int> Epochs { get; } = [stimulus, .. Enumerable.Range(stimuli, waves.Shape[1] - stimuli)];

    public Tensor Waves => waves;

    /// <summary>The change in per cent that a mean of <see cref="LogRatios"/> stands for.</summary>
    public static double Percent(double logRatio) => 100 * (Math.Exp(logRatio) - 1);

    /// <summary>What the stimulus adds to a wave, in µV.</summary>
    public Complex[] Differences(int lead, int atom) =>
        [.. Enumerable.Range(0, Trials).Select(trial => Contrast(trial, lead, atom, value => value))];

    /// <summary>The logarithm of a wave's size after the stimulus, less its mean in the controls.</summary>
    public double[] LogRatios(int lead, int atom) =>
        [.. Enumerable.Range(0, Trials).Select(trial => Contrast(trial, lead, atom, LogSize).Real)];

    private static Complex LogSize(Complex value) => Math.Log(Math.Max(value.Magnitude, SmallestMicrovolts));

    private Complex Contrast(int trial, int lead, int atom, Func<Complex, Complex> of)
    {
        Complex At(int epoch)
        {
            var row = waves.Row(trial, Epochs[epoch], lead);
            return of(new(row[2 * atom], row[(2 * atom) + 1]));
        }

        var controls = Complex.Zero;
        for (var epoch = 1; epoch < Epochs.Count; epoch++) controls += At(epoch);
        return At(0) - (controls / (Epochs.Count - 1));
    }
}
