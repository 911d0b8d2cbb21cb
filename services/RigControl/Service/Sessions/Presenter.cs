using Lims.Contracts.Events;
using Lims.Contracts.Protocols;
using Lims.RigControl.Core.Monitoring;
using Lims.RigControl.Core.Rigs;
using Lims.RigControl.Core.Sessions;
using Lims.RigControl.Core.Wire;
using Lims.RigControl.Service.Generators;
using Lims.RigControl.Service.Guarding;

namespace Lims.RigControl.Service.Sessions;

/// <summary>Carries out the steps of trials on the rig's outputs.</summary>
internal sealed class Presenter(
    RigFile rig, Guard guard, SessionDesign design, IReadOnlyList<Dose> doses, SessionSpool spool, Recorder recorder, ISessionClock clock,
    MonitorWatch? watch, TriggerLine? trigger) : IDisposable
{
    /// <summary>How long after a stimulus its spike may still show in the traces.</summary>
    private const double TailSeconds = 1.5;

    private readonly SoundPlayer? player = rig.Sound is { Driver: OutputDriver.Player } sound ? new(sound) : null;
    private readonly List<Task> sounds = [];
    private readonly EnergisedSham? sham = spool.Latest<SessionStarted>()!.Sham;
    private int armedBlock;
    private bool radioIsOn;
    private (int Place, Dose? Dose, double Seconds) armed;
    private volatile Expectation? exposure;
    private double burstEnd;

    public bool WasCut { get; private set; }

    private SessionSettings Settings => design.Settings;

    private Dose SoundDose => doses.Single(dose => dose.Output == OutputKind.Sound);

    private double Loudness => SoundDose.Drive;

    /// <summary>Returns when the trial began.</summary>
    public async Task<double> Present(ScheduledTrial trial, Lineup lineup, CancellationToken cancel)
    {
        if (trial.Block != armedBlock && armedBlock != 0) await Off();
        // A mixed trial is armed even if it is like the last, or the devices' silence would tell that.
        if ((trial.Block != armedBlock || design.IsMixed) && trial.Steps.OfType<SwitchOn>().Any()) await Arm(trial, lineup);
        if (trial.LeadSeconds > 0) await clock.Until(clock.Now + trial.LeadSeconds, cancel);
        var start = clock.Now;
        var pulse = trial.Counts ? trigger?.Pulse() : null;
        foreach (var step in trial.Steps)
        {
            await clock.Until(start + step.At, cancel);
            await Do(step, trial, cancel);
        }
        await clock.Until(start + trial.Seconds, cancel);
        await Task.WhenAll([.. sounds, pulse ?? Task.CompletedTask]).WaitAsync(TimeSpan.FromSeconds(30), cancel);
        sounds.Clear();
        return start;
    }

    /// <summary>Silences and disarms all that the session uses, and returns what went wrong, or null. Any thread may call it, at any moment.</summary>
    public Task<string?> Cut()
    {
        WasCut = true;
        return Silence();
    }

    public Task CutEveryOutput() => guard.Off(guard.Outputs);

    /// <summary>The same between trials, where it must succeed; the next trial arms again.</summary>
    public async Task Off()
    {
        (armedBlock, radioIsOn, WasCut) = (0, false, false);
        if (await Silence() is { } trouble) throw new DeviceException(trouble);
    }

    public void Dispose()
    {
        player?.Dispose();
        trigger?.Dispose();
    }

    private async Task<string?> Silence()
    {
        var running = exposure;
        var switchingOff = guard.Off([.. doses.Select(dose => dose.Output)]);
        player?.Silence();
        var outcomes = await switchingOff;
        running?.End(clock.Latest);
        return outcomes.Select(outcome => outcome.Trouble).FirstOrDefault(trouble => trouble is not null);
    }

    private async Task Arm(ScheduledTrial trial, Lineup lineup)
    {
        var block = lineup.BlockOf(trial.Block, trial.Number);
        var dose = block.Level is null ? null : doses.Single(dose => dose.Level == block.Level && dose.FrequencyHz == block.FrequencyHz);
        // Commands add a little to each trial, and the radio's time limit must allow for that.
        var seconds = design.OutputStaysOn ? (block.Trials - trial.Number + 1) * (Settings.TrialSeconds + 0.05) : Settings.StimulusSeconds;
        var output = Settings.Output!.Value;
        var setting = new Setting(dose?.Drive ?? sham?.Drive ?? 0, block.FrequencyHz, seconds) { Cancelled = dose is null && sham is not null };
        await guard.Order(GuardVerb.Arm, output, setting.InSession(doses, output));
        (armedBlock, armed) = (trial.Block, (lineup.PlaceOf(trial.Block, trial.Number), dose, seconds));
    }

    private async Task Do(RigStep step, ScheduledTrial trial, CancellationToken cancel)
    {
        switch (step)
        {
            case SwitchOn:
                if (!design.OutputStaysOn)
                    recorder.BlindUntil = clock.Now + Settings.StimulusSeconds + Math.Min(TailSeconds, (Settings.TrialSeconds - Settings.StimulusSeconds) / 2);
                spool.Write(new CueCommanded(trial.Block, trial.Number, Cue.Stimulus, clock.Now));
                if (!radioIsOn) await Start();
                radioIsOn = design.OutputStaysOn;
                break;
            case ReadBack:
                await guard.Order(GuardVerb.Verify, Settings.Output!.Value);
                break;
            case SwitchOff:
                await guard.Order(GuardVerb.End, Settings.Output!.Value);
                exposure?.End(Math.Max(clock.Latest, burstEnd));
                break;
            case PlayTone tone:
                await Sound(tone, new(trial.Block, trial.Number, tone.Cue, 0, tone.Task), cancel);
                break;
            case SpeakDigit { Digit: var digit }:
                await Play($"digit {digit}", () => SoundPlayer.Digit(rig.Sound!, digit).WithPeak(Loudness), hz: null);
                break;
        }
    }

    private async Task Start()
    {
        exposure = armed.Dose is null && sham is not null
            ? watch?.ExpectEnergised(armed.Place, sham, doses.Single(dose => dose.Output == OutputKind.Coils), clock.Now, armed.Seconds)
            : watch?.ExpectField(armed.Place, armed.Dose, clock.Now, armed.Seconds);
        await guard.Order(GuardVerb.Start, Settings.Output!.Value);
        burstEnd = clock.Latest + armed.Seconds;
    }

    private async Task Sound(PlayTone tone, CueCommanded cue, CancellationToken cancel)
    {
        if (player is null) await guard.Order(GuardVerb.Arm, OutputKind.Sound, new(Loudness, tone.Hz, tone.Seconds) { Device = SoundDose.Device });
        cancel.ThrowIfCancellationRequested();
        spool.Write(cue with { AtSeconds = clock.Now });
        if (player is not null)
        {
            await Play($"tone {tone.Hz}", () => Wave.Tone(tone.Hz, tone.Seconds, Settings.Tone!.RampSeconds, Loudness), tone.Hz);
            return;
        }
        // The burst ends by itself, so the guard need not wait for an end.
        var sounding = watch?.ExpectSound(SoundDose, tone.Hz, clock.Now);
        try
        {
            await guard.Order(GuardVerb.Start, OutputKind.Sound);
            await guard.Order(GuardVerb.End, OutputKind.Sound);
        }
        finally
        {
            sounding?.End(clock.Latest + tone.Seconds);
        }
    }

    private Task Play(string name, Func<Wave> make, double? hz)
    {
        sounds.Add(PlayWatched(name, make, hz));
        return clock.Settle(sounds[^1]);
    }

    // A player may end as soon as it has handed its sound on, so the sound can last its whole length from then.
    private async Task PlayWatched(string name, Func<Wave> make, double? hz)
    {
        var (sounding, startedBy) = (watch?.ExpectSound(SoundDose, hz, clock.Now), clock.Latest);
        try
        {
            await player!.Play(name, make);
        }
        finally
        {
            var (now, seconds) = (clock.Latest, player!.SecondsOf(name));
            var hasWaited = now - startedBy >= seconds && !rig.Simulated;
            sounding?.End(hasWaited ? now : now + seconds);
        }
    }
}
