using System.Collections.Concurrent;
using System.ComponentModel;
using System.Diagnostics;
using Lims.Contracts;
using Lims.RigControl.Core.Rigs;
using Lims.RigControl.Core.Wire;
using Lims.Signals;

namespace Lims.RigControl.Service.Generators;

/// <summary>Plays through the sound card, by the rig's own player program, which gets a WAV file as its last argument.</summary>
internal sealed class SoundPlayer(OutputSettings settings) : IDisposable
{
    private readonly ScratchFolder folder = new();
    private readonly ConcurrentDictionary<string, (string Path, double Seconds)> files = new();
    private readonly ConcurrentDictionary<Process, bool> playing = new();

    public static Wave Digit(OutputSettings settings, int digit)
    {
        var path = Path.Combine(settings.DigitsFolder ?? throw new RefusedException("Spoken digits need sound.digitsFolder in the rig file."), $"{digit}.wav");
        return File.Exists(path) ? Wave.FromFile(File.ReadAllBytes(path), path) : throw new RefusedException($"There is no spoken digit {path}.");
    }

    /// <summary>Starts a sound, which is made only the first time. The task ends with the player.</summary>
    public async Task Play(string name, Func<Wave> make)
    {
        using var player = Start(files.GetOrAdd(name, _ => Save(make())).Path);
        playing[player] = true;
        await player.WaitForExitAsync();
        if (playing.TryRemove(player, out _) && player.ExitCode != 0) throw new DeviceException($"The sound player ended with code {player.ExitCode}.");
    }

    /// <summary>The length of a sound that has been played.</summary>
    public double SecondsOf(string name) => files.GetValueOrDefault(name).Seconds;

    public void Silence()
    {
        foreach (var player in playing.Keys.Where(player => playing.TryRemove(player, out _)))
        {
            try
            {
                player.Kill(entireProcessTree: true);
            }
            catch (InvalidOperationException)
            {
                // It ended by itself just now.
            }
        }
    }

    public void Dispose()
    {
        Silence();
        folder.Dispose();
    }

    private (string Path, double Seconds) Save(Wave sound)
    {
        var path = folder[$"{files.Count}.wav"];
        File.WriteAllBytes(path, sound.ToFile());
        return (path, sound.Seconds);
    }

    private Process Start(string path)
    {
        try
        {
            return Process.Start(settings.Command![0], [.. settings.Command.Skip(1), path]);
        }
        catch (Win32Exception missing)
        {
            throw new DeviceException($"The sound player cannot be started: {missing.Message}");
        }
    }
}
