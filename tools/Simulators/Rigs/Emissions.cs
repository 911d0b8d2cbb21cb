using Lims.Contracts;
using Lims.Contracts.Protocols;

namespace Lims.Simulators.Rigs;

/// <summary>A line of the simulator's log, in the simulator's own seconds: an emission, or a moment such as a connection or a fault.</summary>
internal sealed record Emission(string What, double On, double Off, Level? Level = null, double Hz = 0);

internal enum Windings { Adding, Cancelling, Open }

/// <summary>What the outputs really give. Each emission is logged once it has ended.</summary>
internal sealed class Emissions(string logPath)
{
    public const string Stray = "stray", Cancelled = "cancelled";

    /// <summary>An emission without an output is a magnetic field that no switch of the rig ends.</summary>
    private readonly List<(OutputKind? Output, Emission Emission)> current = [];
    private readonly Dictionary<OutputKind, Level> lastLevels = [];

    public IEnumerable<string> On => current.Select(on => on.Emission.What);

    public bool HasCurrent(double time) => current.Exists(on => on.Output == OutputKind.Coils && on.Emission.Off > time);

    public Level? LastLevelOf(OutputKind output) => lastLevels.GetValueOrDefault(output);

    public void Begin(OutputKind output, Level level, double hz, double at, double seconds, bool isCancelled)
    {
        current.Add((output, new(isCancelled ? Cancelled : output.Name(), at, at + seconds, lastLevels[output] = level, hz)));
    }

    public void BeginStray(Level level, double at) => current.Add((null, new(Stray, at, at + 1e9, level, 60)));

    public void End(OutputKind? output, double at)
    {
        foreach (ref var on in System.Runtime.InteropServices.CollectionsMarshal.AsSpan(current))
        {
            if (on.Output == output) on.Emission = on.Emission with { Off = Math.Clamp(at, on.Emission.On, on.Emission.Off) };
        }
    }

    public void Note(string what, double at) => Log(new(what, at, at));

    /// <summary>What reaches the head at this time, and what the monitor shows of it in µV: a field's wave, and the envelope of sound and radio.</summary>
    public (Heads.Exposure Exposure, double Monitor) At(double time, bool coilsHum = false)
    {
        var (exposure, monitor) = (new Heads.Exposure(), 0.0);
        for (var i = current.Count - 1; i >= 0; i--)
        {
            var (output, on) = current[i];
            if (time >= on.Off)
            {
                Log(on);
                current.RemoveAt(i);
            }
            else if (time < on.On) continue;
            else
            {
                var isField = on.Level!.IsField;
                exposure = output == OutputKind.Radio ? exposure with { Radio = true }
                    : isField ? exposure with { Field = exposure.Field || on.What != Cancelled } : exposure with { Sound = true };
                if (coilsHum && output == OutputKind.Coils) exposure = exposure with { Sound = true };
                var shape = isField ? Math.Sqrt(2) * Math.Sin(Math.Tau * on.Hz * (time - on.On)) : 1;
                monitor += MonitorMicrovoltsPer(on.Level.Quantity) * on.Level.Linear * shape;
            }
        }
        return (exposure, monitor);
    }

    private static double MonitorMicrovoltsPer(Quantity quantity) =>
        quantity switch { Quantity.Magnetic => 200, Quantity.Electric => 2, Quantity.Power => 20, _ => 0.5 };

    private void Log(Emission emission) => File.AppendAllText(logPath, Json.Write(emission) + "\n");
}
