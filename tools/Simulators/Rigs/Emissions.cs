using Lims.Contracts;
using Lims.Contracts.Protocols;

namespace Lims.Simulators.Rigs;

/// <summary>A line of the simulator's log, in the simulator's own seconds: an emission, or a moment such as a connection or a fault.</summary>
internal sealed record Emission(string What, double On, double Off, Level? Level = null, double Hz = 0);

/// <summary>What the outputs really give. Each emission is logged once it has ended.</summary>
internal sealed class Emissions(string logPath)
{
    private readonly List<(OutputKind Output, Emission Emission)> current = [];
    private readonly Dictionary<OutputKind, Level> lastLevels = [];

    public IEnumerable<string> On => current.Select(on => on.Emission.What);

    public Level? LastLevelOf(OutputKind output) => lastLevels.GetValueOrDefault(output);

    public void Begin(OutputKind output, Level level, double hz, double at, double seconds)
    {
        current.Add((output, new(output.Name(), at, at + seconds, lastLevels[output] = level, hz)));
    }

    public void End(OutputKind output, double at)
    {
        foreach (ref var on in System.Runtime.InteropServices.CollectionsMarshal.AsSpan(current))
        {
            if (on.Output == output) on.Emission = on.Emission with { Off = Math.Clamp(at, on.Emission.On, on.Emission.Off) };
        }
    }

    public void Note(string what, double at) => Log(new(what, at, at));

    /// <summary>What reaches the head at this time, and what the monitor shows of it, between -1 and 1.</summary>
    public (Heads.Exposure Exposure, double Monitor) At(double time)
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
            else if (output == OutputKind.Radio) exposure = exposure with { Radio = true };
            else if (output == OutputKind.Sound) (exposure, monitor) = (exposure with { Sound = true }, monitor + 1);
            else (exposure, monitor) = (exposure with { Field = true }, monitor + Math.Sin(Math.Tau * on.Hz * (time - on.On)));
        }
        return (exposure, monitor);
    }

    private void Log(Emission emission) => File.AppendAllText(logPath, Json.Write(emission) + "\n");
}
