using Lims.Contracts;
using Lims.Contracts.Events;
using Lims.RigControl.Core.Monitoring;
using Lims.RigControl.Core.Sessions;
using Lims.RigControl.Service.Generators;
using Lims.RigControl.Service.Rigs;

namespace Lims.RigControl.Service.Sessions;

/// <summary>Runs a session's trials in order. Whatever stops it, the outputs go off first; only a person resumes it.</summary>
internal sealed class LiveSession(
    SessionSpool spool, SessionDesign design, Recorder recorder, ISessionClock clock, Presenter presenter, Safeguards safeguards) : IDisposable
{
    /// <summary>Recorded after the last trial, so that its epochs and the filters have room.</summary>
    private const double RunOutSeconds = 2;

    private readonly Lock gate = new();
    private int block;
    private double plannedSeconds = double.MaxValue;
    private CancellationTokenSource running = new();
    private (SessionOutcome Outcome, string? Reason, string? Actor)? end;

    public string? PausedBecause { get; private set; }

    /// <summary>How the session ends, from the moment that this is decided.</summary>
    public (SessionOutcome Outcome, string? Reason)? Ending
    {
        get
        {
            lock (gate) return end is var (outcome, reason, _) ? (outcome, reason) : null;
        }
    }

    public Recorder Recorder => recorder;

    public int TrialsDone { get; private set; }

    public int CleanTrials { get; private set; }

    public double ShareDone => Math.Min(1, recorder.Seconds / plannedSeconds);

    /// <summary>A session without trials has no output to switch off, so nothing need pause it.</summary>
    public bool IsContinuous => design.Blocks.Count == 0;

    public double Now => clock.Now;

    public async Task Run()
    {
        safeguards.Start(spool, () => _ = EndOnAlarm(), NoteInterlock);
        recorder.Start(spool, safeguards, why => _ = Pause(why), why => _ = End(SessionOutcome.Faulted, why));
        try
        {
            await PresentAll();
            await presenter.Off();
        }
        catch (Exception fault)
        {
            await Interrupt(() => NoteFault(fault.Message));
        }
        await End(SessionOutcome.Completed, null);
    }

    /// <summary>Notes how the session ended. The recorder must have stopped.</summary>
    public void Close()
    {
        try
        {
            safeguards.Dispose();
        }
        finally
        {
            spool.Write(new SessionEnded(end!.Value.Outcome, recorder.Seconds, end.Value.Reason) { CleanTrials = CleanTrials }, end.Value.Actor);
        }
    }

    /// <summary>Returns what went wrong in switching off, or null.</summary>
    public Task<string?> Pause(string why, string? actor = null) => IsContinuous ? Task.FromResult<string?>(null) : Interrupt(() =>
    {
        if (PausedBecause is not null || end is not null) return;
        PausedBecause = why;
        spool.Write(new SessionPaused(clock.Now, why), actor);
    });

    public void Resume(string actor)
    {
        lock (gate)
        {
            if (PausedBecause is null || end is not null) throw new RefusedException("The session is not paused.");
            if (!recorder.HasSignal) throw new RefusedException("The amplifier's signal is not back yet.");
            if (safeguards.InterlockIsOpen) throw new RefusedException(Interlock.OpenReason);
            spool.Write(new SessionResumed(clock.Now), actor);
            (PausedBecause, running) = (null, new());
        }
    }

    /// <summary>The first reason to end stands. Returns what went wrong in switching off, or null.</summary>
    public Task<string?> End(SessionOutcome outcome, string? reason, string? actor = null) => Interrupt(() => end ??= (outcome, reason, actor));

    public void Dispose() => running.Dispose();

    // The field may come from an output that this session does not use.
    private Task EndOnAlarm()
    {
        if (!IsContinuous) return Task.WhenAll(Interrupt(() => NoteFault(MonitorWatch.Alarm)), presenter.CutEveryOutput());

        // A recording of hours that arms no output is not given up for a monitor that may only have been unplugged.
        var cutting = presenter.CutEveryOutput();
        spool.Write(new WarningRaised(new(WarningKind.Dose, MonitorWatch.Alarm)));
        return cutting;
    }

    private void NoteInterlock(bool isOpen)
    {
        if (isOpen) _ = Pause(Interlock.OpenReason);
        spool.Write(new InterlockChanged(clock.Now, isOpen));
    }

    // A fault outranks an abort, and is added to an earlier fault, since it may say that an output is still on.
    private void NoteFault(string message)
    {
        var earlier = end is { Outcome: SessionOutcome.Faulted, Reason: { } reason } ? reason : null;
        end = (SessionOutcome.Faulted, earlier is null || earlier == message ? message : $"{earlier} {message}", null);
    }

    private Task<string?> Interrupt(Action note)
    {
        lock (gate)
        {
            _ = running.CancelAsync();
            var off = presenter.Cut();
            note();
            return off;
        }
    }

    private async Task PresentAll()
    {
        var lineup = spool.Header.LineupOf(design);
        List<ScheduledTrial> trials = [.. Schedule.Of(design, lineup, spool.Header.TaskSeed), new(0, 0, Counts: false, RunOutSeconds, [])];
        plannedSeconds = trials.Sum(trial => trial.SecondsInAll);
        foreach (var trial in trials)
        {
            if (await WaitWhilePaused() is not { } cancel) return;
            if (trial.Block > block) spool.Write(new BlockBegan(block = trial.Block, clock.Now));
            try
            {
                var start = await presenter.Present(trial, lineup, cancel);
                if (trial.Counts && recorder.Quality.WasGood(start, clock.Now)) CleanTrials++;
            }
            catch (Exception stopped)
            {
                if (trial.Counts) spool.Write(new TrialInterrupted(trial.Block, trial.Number));
                if (stopped is not (OperationCanceledException or DeviceException) || !cancel.IsCancellationRequested) throw;
            }
            if (trial.Counts) TrialsDone++;
        }
    }

    /// <summary>The token under which the next trial runs, or null once the session is over.</summary>
    private async Task<CancellationToken?> WaitWhilePaused()
    {
        while (true)
        {
            lock (gate)
            {
                if (end is not null) return null;
                if (PausedBecause is null && !presenter.WasCut) return running.Token;
            }
            if (presenter.WasCut) await presenter.Off();
            if (PausedBecause is null) continue;
            using var moment = new CancellationTokenSource(TimeSpan.FromMilliseconds(200));
            await Task.WhenAll(Task.Delay(100), clock.Until(clock.Now + 0.1, moment.Token)).ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing);
        }
    }
}
