using Lims.Contracts.Events;

namespace Lims.Simulators.Heads;

/// <summary>What reaches the head at one moment.</summary>
internal readonly record struct Exposure(bool Field = false, bool Sound = false, bool Radio = false, bool Hyperventilation = false, bool Seizure = false);

/// <summary>A simulated person and the electrodes on them. Sizes are in µV.</summary>
internal sealed record HeadSettings
{
    public ulong Seed { get; init; } = 1;

    /// <summary>The rms of the 1/f background.</summary>
    public double Background { get; init; } = 10;

    /// <summary>The rms of the alpha rhythm at the back of the head.</summary>
    public double Alpha { get; init; } = 8;

    public double BlinksPerMinute { get; init; } = 3;

    /// <summary>The peak of the spike each time the field switches, and the time in which it decays.</summary>
    public double Spike { get; init; } = 100;

    public double SpikeDecaySeconds { get; init; } = 0.002;

    /// <summary>The amplitude of the pickup while the field is on.</summary>
    public double Pickup { get; init; } = 3;

    public double PickupHz { get; init; } = 60;

    /// <summary>The amplifier's high-pass, through which spikes grow a tail; 0 is DC-coupled.</summary>
    public double HighPassHz { get; init; } = 0.5;

    public double AuditoryResponse { get; init; } = 10;

    /// <summary>
    /// The planted response; 0 plants none. After a field comes on, it is the peak of a burst or a wave from 0.2 to 0.45 s,
    /// or the per cent by which alpha drops from 0.15 to 0.75 s. Under the radio, it is a slow wave after each sound, which all leads share.
    /// </summary>
    public double FieldResponse { get; init; }

    /// <summary>A burst has a random phase in each trial, and a wave the same.</summary>
    public ResponseKind ResponseKind { get; init; } = ResponseKind.Burst;

    public SlowSettings? Slow { get; init; }

    /// <summary>On a DC-coupled amplifier, with one lead's skin potential returning, and slow transients.</summary>
    public static HeadSettings DcCoupled { get; } = new() { HighPassHz = 0, Slow = new() { SkinLead = "F4", TransientsPerMinute = 0.3 } };

    /// <summary>A saline phantom: no brain, little noise, and the apparatus at its worst.</summary>
    public static HeadSettings Phantom { get; } = new()
    {
        Background = 1,
        Alpha = 0,
        BlinksPerMinute = 0,
        AuditoryResponse = 0,
        Spike = 500,
        Pickup = 100,
        PickupHz = 60.02,
    };
}
