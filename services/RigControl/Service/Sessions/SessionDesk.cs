using System.Collections.Concurrent;
using Lims.Contracts;
using Lims.Contracts.Events;
using Lims.Contracts.Trail;
using Lims.RigControl.Service.Generators;
using Lims.RigControl.Service.Guarding;
using Lims.RigControl.Service.Rigs;
using Lims.V1;

namespace Lims.RigControl.Service.Sessions;

/// <summary>A session that this process runs or still has to deliver.</summary>
internal sealed record OpenSession(SessionSpool Spool, LiveSession? Live)
{
    public bool Delivered { get; set; }

    /// <summary>Why its delivery was given up until the next start.</summary>
    public string? Stuck { get; set; }
}

/// <summary>Keeps the rig to one use at a time, and sees every session through to its delivery. One that a crash cut short is closed, never resumed.</summary>
internal sealed partial class SessionDesk(LoadedRig rig, Guard guard, SessionStarter starter, Delivery delivery, ILogger<SessionDesk> logger)
    : IHostedLifecycleService, IDisposable
{
    private readonly ConcurrentDictionary<string, OpenSession> sessions = new();
    private readonly CancellationTokenSource shutdown = new();
    private readonly Lock gate = new();
    private CancellationTokenSource? use;
    private Task running = Task.CompletedTask;

    private OpenSession? Latest => sessions.Values.MaxBy(session => session.Spool.Header.Start);

    private bool IsInUse => Volatile.Read(ref use) is not null;

    public OpenSession? Running => Latest is { Live: not null } latest && latest.Spool.Latest<SessionEnded>() is null ? latest : null;

    /// <summary>Whether a spool still has events to add to its session's stream.</summary>
    public bool IsDelivering => sessions.Values.Any(session => !session.Delivered);

    public OpenSession? Find(string id) => id.Length == 0 ? Latest : sessions.GetValueOrDefault(id);

    /// <summary>Holds the rig for a check or a calibration. The token is cancelled by a stop.</summary>
    public async Task<T> Use<T>(Func<CancellationToken, Task<T>> work, CancellationToken cancel)
    {
        var stop = Claim(cancel);
        try
        {
            return await work(stop);
        }
        finally
        {
            await guard.Off(guard.Outputs);
            Release();
        }
    }

    public async Task<OpenSession> Start(StartSessionRequest request, string actor, CancellationToken cancel)
    {
        // A session that has just ended takes a moment to let go of the devices.
        if (Running is null) await running.WaitAsync(cancel);
        var stop = Claim(CancellationToken.None);
        try
        {
            // The draw for a later visit needs the earlier one sealed.
            var key = starter.KeyOf(request);
            var subject = Streams.Subject(key.Study, key.Subject);
            if (sessions.Values.Any(open => open is { Delivered: false, Stuck: null } && open.Spool.Header.Admission.Stream == subject))
                throw new RefusedException("This subject's last session is still being sealed; wait for it.");
            var started = await starter.Start(request, actor, cancel);
            var session = Deliver(new(started.Spool, started.Live));
            if (stop.IsCancellationRequested) await started.Live.End(SessionOutcome.Aborted, "The rig was stopped.");
            running = Task.Run(started.Run, CancellationToken.None).ContinueWith(run => Finish(run, session), TaskScheduler.Default);
            return session;
        }
        catch (Exception error)
        {
            Release();
            if (Ports.IsTrouble(error)) throw new RefusedException($"The rig is not ready: {error.Message.TrimEnd('.')}; see `lims rig check`.");
            throw;
        }
    }

    public async Task<SwitchedOff[]> Stop(string reason, string? actor)
    {
        lock (gate) _ = use?.CancelAsync();
        var ending = Running?.Live!.End(SessionOutcome.Aborted, reason, actor);
        var outcomes = await guard.Off(guard.Outputs);
        if (ending is not null) await ending;
        return outcomes;
    }

    public Task StartingAsync(CancellationToken cancellationToken)
    {
        guard.Tripped += why => _ = Running?.Live!.End(SessionOutcome.Faulted, why);
        foreach (var spool in SessionSpool.LeftIn(rig.Spool))
        {
            if (spool.Latest<AmplifierConnected>() is not { } amplifier) spool.Delete();
            else Deliver(new(CloseAfterCrash(spool, amplifier), null));
        }
        return Task.CompletedTask;
    }

    public async Task StoppingAsync(CancellationToken cancellationToken)
    {
        // A calibration's drive is no session, and the server would wait for its call to end.
        if (IsInUse) await Stop("RigControl was shut down.", null);
        await running.WaitAsync(cancellationToken);
        await shutdown.CancelAsync();
    }

    public Task StartAsync(CancellationToken cancellationToken) => Task.CompletedTask;

    public Task StartedAsync(CancellationToken cancellationToken) => Task.CompletedTask;

    public Task StopAsync(CancellationToken cancellationToken) => Task.CompletedTask;

    public Task StoppedAsync(CancellationToken cancellationToken) => Task.CompletedTask;

    public void Dispose() => shutdown.Dispose();

    private static SessionSpool CloseAfterCrash(SessionSpool spool, AmplifierConnected amplifier)
    {
        if (spool.Latest<SessionEnded>() is not null) return spool;
        if (spool.Latest<CueCommanded>() is { Cue: not Cue.AlertTone } last) spool.Write(new TrialInterrupted(last.Block, last.Trial));
        var seconds = spool.SampleBytes / (sizeof(float) * amplifier.Channels.Count) / amplifier.RateHz;
        spool.Write(
            new SessionEnded(SessionOutcome.Crashed, seconds, "RigControl ended in mid-session. The samples taken are kept, and the session is not resumed."));
        return spool;
    }

    private CancellationToken Claim(CancellationToken cancel)
    {
        lock (gate)
        {
            if (use is not null)
                throw new RefusedException($"Rig {rig.File.Name} is in use{(Running is { } open ? $" by session {open.Spool.Header.Id}" : "")}.");
            return (use = CancellationTokenSource.CreateLinkedTokenSource(cancel)).Token;
        }
    }

    private void Release()
    {
        lock (gate)
        {
            use?.Dispose();
            use = null;
        }
    }

    private void Finish(Task run, OpenSession session)
    {
        if (run.Exception is { } error) LogStuck(logger, session.Spool.Header.Id, error);
        Release();
    }

    private OpenSession Deliver(OpenSession session)
    {
        foreach (var old in sessions.Where(pair => pair.Value.Delivered)) sessions.TryRemove(old);
        sessions[session.Spool.Header.Id] = session;
        _ = Task.Run(async () =>
        {
            try
            {
                await delivery.Run(session.Spool, session.Live, shutdown.Token);
                session.Spool.Delete();
                session.Delivered = true;
            }
            catch (Exception error) when (!shutdown.IsCancellationRequested)
            {
                LogStuck(logger, session.Spool.Header.Id, error);
                session.Stuck = error is RefusedException ? error.Message : "The session stays in the rig's spool until RigControl starts again; see its log.";
            }
        });
        return session;
    }

    [LoggerMessage(LogLevel.Error, "Session {Session} stays in the spool until the next start.")]
    private static partial void LogStuck(ILogger logger, string session, Exception error);
}
