namespace Lims.Signals;

internal static class Voltages
{
    /// <summary>How many µV one of this unit is, or null where it is not a voltage.</summary>
    public static double? Microvolts(string unit) => unit.Replace(" ", "").Replace('µ', 'u').Replace('μ', 'u').ToLowerInvariant() switch
    {
        "v" or "volt" or "volts" => 1e6,
        "mv" or "millivolt" or "millivolts" => 1e3,
        "uv" or "microv" or "microvolt" or "microvolts" => 1,
        "nv" or "nanovolt" or "nanovolts" => 1e-3,
        _ => null,
    };
}
