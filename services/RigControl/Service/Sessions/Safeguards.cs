using Lims.Contracts.Events;
using Lims.RigControl.Core.Monitoring;
using Lims.RigControl.Core.Wire;
using Lims.RigControl.Service.Rigs;

namespace Lims.RigControl.Service.Sessions;

/// <summary>What watches the real world during a session: the monitor channel and the interlock. Either may be missing.</summary>
internal sealed class Safeguards(SafetyChannels places, MonitorWatch? watch, Interlock? interlock, AmplifierConnected amplifier) : IDisposable
{
    private SessionSpool? spool;
    private Action? alarm;
    private int savedRevision;

    public MonitorWatch? Watch => watch;

    public bool InterlockIsOpen => interlock?.IsOpen == true;

    /// <param name="tripped">Told once, when the monitor shows too much.</param>
    public void Start(SessionSpool into, Action tripped, Action<bool> interlockOpened)
    {
        (spool, alarm) = (into, tripped);
        interlock?.Watch(interlockOpened);
    }

    /// <param name="atSeconds">The time of the block's first sample.</param>
    public void Add(SampleBlock block, double atSeconds)
    {
        if (places.Interlock is { } wired) interlock?.Add(block.Channel(wired, amplifier.Channels.Count), amplifier.RateHz);
        if (watch is null || places.Monitor is not { } place) return;

        if ((block.LostBefore > 0 || block.ResetAt is not null) && watch.Restart(offsetsWereReset: block.ResetAt is not null) is { } loss)
            spool!.Write(new WarningRaised(loss));
        if (block.ResetAt is null) watch.Add(block.Channel(place, amplifier.Channels.Count), atSeconds);
        if (watch.HasTripped) Interlocked.Exchange(ref alarm, null)?.Invoke();
        if (watch.Revision == savedRevision) return;
        savedRevision = watch.Revision;
        spool!.Findings = watch.Findings(isLast: false);
    }

    /// <summary>Saves the last findings. No more samples may come.</summary>
    public void Dispose()
    {
        interlock?.Dispose();
        if (watch is not null) spool?.Findings = watch.Findings(isLast: true);
    }
}
