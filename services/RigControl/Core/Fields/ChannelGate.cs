using Lims.Contracts;

namespace Lims.RigControl.Core.Fields;

/// <summary>The 2009 study's estimate of the charged gel that a field in the brain would need to move a channel's gate against thermal noise.</summary>
internal sealed record ChannelGate(double BrainMillivoltsPerMetre, string SameAsElectric, string SameAsMagnetic, double MassKg, double RadiusMicrometres)
{
    private const double JoulesPerKelvin = 1.380649e-23, ElementaryCoulombs = 1.602176634e-19;
    private const double Kelvin = 310, MassPerChargePairKg = 6.7e-25, TravelMetres = 6.4e-9, HeightMetres = 50e-9, KgPerCubicMetre = 1000;

    /// <summary>The fields outside the head that give 1 mV/m inside it, at 60 Hz.</summary>
    private const double VoltsPerMetre = 1000, Microtesla = 100;

    public IReadOnlyList<string> Assumptions { get; init; } =
    [
        $"To an order of magnitude at 60 Hz, {VoltsPerMetre} V/m or {Microtesla} µT at the head gives 1 mV/m in the brain, in proportion.",
        $"The least mass is kT m / (2 e E Δx), with T = {Kelvin} K, m = {MassPerChargePairKg:0.#e0} kg and Δx = {TravelMetres * 1e9:0.#} nm.",
        $"The gel is a disc {HeightMetres * 1e9:0} nm high, of {KgPerCubicMetre} kg/m³. This is a hypothesis, and no measurement.",
    ];

    public static ChannelGate For(Level atHead)
    {
        if (!atHead.IsField || atHead.Value == 0) throw new RefusedException("Give an electric or magnetic field above 0, such as 100 V/m or 10 uT.");
        var brain = atHead.Value / (atHead.Quantity == Quantity.Electric ? VoltsPerMetre : Microtesla);
        var mass = JoulesPerKelvin * Kelvin * MassPerChargePairKg / (2 * ElementaryCoulombs * brain / 1000 * TravelMetres);
        return new(
            brain, $"{new Level(brain * VoltsPerMetre, Quantity.Electric)}", $"{new Level(brain * Microtesla, Quantity.Magnetic)}",
            mass, 1e6 * Math.Sqrt(mass / (KgPerCubicMetre * Math.PI * HeightMetres)));
    }
}
