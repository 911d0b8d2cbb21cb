using Lims.Simulators.Heads;

namespace Lims.Simulators.Rigs;

internal enum Fault
{
    CutAmplifier, StallAmplifier, GarblePacket, GeneratorError, TripOutput, ResetOffsets, Unlevelled, StrayField, NoStrayField, OpenInterlock, CloseInterlock,
    StickSwitch,
}

/// <summary>What the simulated rig does from the amplifier's next connection on.</summary>
internal sealed record Scenario
{
    public const double UsualSpeed = 200;

    private static readonly string[] Cap = ["O1", "O2", "C3", "C4", "P3", "P4", "Fp1", "F3", "C5", "Fp2", "F4", "C6", "Pz", "Cz", "Fz", "T3", "T4", "EOG"];

    public HeadSettings Head { get; init; } = new();

    /// <summary>A multiple of real time. At 1 the simulator runs free, as hardware does; above, RigControl steps it.</summary>
    public double Speed { get; init; } = UsualSpeed;

    /// <summary>Each switching of an output comes up to this long after its command.</summary>
    public double JitterSeconds { get; init; } = 0.008;

    /// <summary>A recording that is played in place of the head's own background.</summary>
    public string? Playback { get; init; }

    /// <summary>More channels of noise, for load tests, and the RDA amplifier's rate.</summary>
    public int ExtraChannels { get; init; }

    public int RateHz { get; init; } = 500;

    public IReadOnlyList<string> Leads() => [.. Cap, .. Enumerable.Range(1, ExtraChannels).Select(number => $"X{number}")];

    /// <summary>The generators' serial number, from now on.</summary>
    public string Serial { get; init; } = "SIMULATED";

    /// <summary>A knob between the generators and the head, from now on, of which no generator knows.</summary>
    public double Gain { get; init; } = 1;

    /// <summary>Whether the head hears the coils while they carry a current.</summary>
    public bool CoilsHum { get; init; }

    /// <summary>The share of the field that cancelling windings leave.</summary>
    public double ShamLeaves { get; init; } = 0.002;

    /// <summary>Whether a generator serves only one connection at a time.</summary>
    public bool OneConnection { get; init; }
}
