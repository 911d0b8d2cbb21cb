using System.Diagnostics;
using Lims.Contracts;
using Lims.Contracts.Protocols;
using Lims.RigControl.Core.Rigs;
using Lims.RigControl.Service.Generators;

namespace Lims.RigControl.Service.Guarding;

/// <summary>Switches a generator off over a connection of its own, for when the guard cannot.</summary>
internal sealed class DirectOff(RigFile rig, string guardSocket)
{
    private static readonly TimeSpan FirstTry = TimeSpan.FromMilliseconds(150);
    private static readonly TimeSpan GreetingLimit = TimeSpan.FromMilliseconds(50);
    private readonly Dictionary<OutputKind, Lock> turns = rig.Generators.ToDictionary(output => output, _ => new Lock());

    /// <summary>It runs on a thread of its own, so that it never waits for the pool.</summary>
    public Task<SwitchedOff> Of(OutputKind output) => Task.Factory.StartNew(
        () =>
        {
            lock (turns[output]) return new SwitchedOff(output, Switch(output));
        },
        CancellationToken.None, TaskCreationOptions.LongRunning, TaskScheduler.Default);

    private string? Switch(OutputKind output)
    {
        if (Try(output, FirstTry) is null) return null;
        EndHungGuard();
        return (Try(output, timeout: null) is null ? null : Try(output, timeout: null)) is { } error
            ? $"Trouble with the {output.Name()}: {error.Message.TrimEnd('.')}. {SwitchedOff.MayBeOn}"
            : null;
    }

    private Exception? Try(OutputKind output, TimeSpan? timeout)
    {
        try
        {
            using var generator = Generator.For(rig, output, timeout)!;
            generator.Off();
            return null;
        }
        catch (Exception error) when (Ports.IsTrouble(error))
        {
            return error;
        }
    }

    // A device that takes one connection at a time serves nobody else while a hung guard holds it.
    private void EndHungGuard()
    {
        using var line = GuardLine.TryConnect(guardSocket, GreetingLimit);
        if (line?.Peer is not { } pid || line.ReadGreeting() is not null) return;
        try
        {
            using var guard = Process.GetProcessById(pid);
            guard.Kill();
        }
        catch (Exception gone) when (gone is ArgumentException or InvalidOperationException or System.ComponentModel.Win32Exception)
        {
            // It has ended, or belongs to another account.
        }
    }
}
