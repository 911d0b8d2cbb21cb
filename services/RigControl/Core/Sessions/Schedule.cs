using Lims.Contracts.Events;
using Lims.Contracts.Protocols;
using Lims.Signals;

namespace Lims.RigControl.Core.Sessions;

/// <summary>Something that the rig does, so many seconds into a trial.</summary>
internal abstract record RigStep(double At);

/// <summary>Starts the block's output. A sham block takes the same steps with no drive.</summary>
internal sealed record SwitchOn(double At) : RigStep(At);

internal sealed record ReadBack(double At) : RigStep(At);

internal sealed record SwitchOff(double At) : RigStep(At);

internal sealed record PlayTone(double At, double Hz, double Seconds, Cue Cue, DigitTask? Task = null) : RigStep(At);

internal sealed record SpeakDigit(double At, int Digit) : RigStep(At);

/// <summary>Rest is block 0. Alerting tones belong to the block that follows them, but are not among its trials.</summary>
internal sealed record ScheduledTrial(int Block, int Number, bool Counts, double Seconds, IReadOnlyList<RigStep> Steps)
{
    /// <summary>The wait between arming the output and the trial's start.</summary>
    public double LeadSeconds { get; init; }

    public double SecondsInAll => LeadSeconds + Seconds;
}

/// <summary>A visit as a list of steps, made without touching any hardware.</summary>
internal static class Schedule
{
    /// <summary>In a shorter stimulus, a slow reply to the read-back would delay switching off.</summary>
    private const double ShortestReadBackSeconds = 1.5;

    /// <summary>Each mixed trial is armed anew, and what the relays' click evokes must be over before it starts.</summary>
    private const double AfterClickSeconds = 1;

    /// <param name="taskSeed">Draws the digits and the jitter, which do not depend on what the trials are.</param>
    public static IEnumerable<ScheduledTrial> Of(SessionDesign design, Lineup lineup, ulong taskSeed)
    {
        var (settings, random) = (design.Settings, new SplitMix64(taskSeed));
        yield return new(0, 0, Counts: false, settings.RestSeconds, []);
        foreach (var (index, run) in lineup.Runs.Index())
        {
            for (var tone = 1; tone <= settings.AlertTones; tone++)
                yield return new(index + 1, tone, Counts: false, settings.TrialSeconds, [Tone(settings, Cue.AlertTone)]);
            for (var trial = 1; trial <= run.Length; trial++)
            {
                var block = lineup.BlockOf(index + 1, trial);
                RigStep[] task = settings.DigitSpan is { } span ? [.. DigitSpan(settings, span, random)] : [];
                RigStep[] steps = [.. Stimulus(design, block), .. task];
                var lead = (design.IsMixed && block.Kind != BlockKind.Tone ? AfterClickSeconds : 0) + (settings.JitterSeconds * random.Uniform());
                yield return new(index + 1, trial, Counts: true, settings.TrialSeconds, [.. steps.OrderBy(step => step.At)]) { LeadSeconds = lead };
            }
        }
    }

    private static PlayTone Tone(SessionSettings settings, Cue cue) => new(0, settings.Tone!.FrequencyHz, settings.StimulusSeconds, cue);

    private static RigStep[] Stimulus(SessionDesign design, DesignedBlock block) => block.Kind switch
    {
        BlockKind.Tone => [Tone(design.Settings, Cue.Stimulus)],
        _ when design.OutputStaysOn => [new SwitchOn(0), new ReadBack(design.Settings.TrialSeconds / 2)],
        _ when design.Settings.StimulusSeconds < ShortestReadBackSeconds => [new SwitchOn(0), new SwitchOff(design.Settings.StimulusSeconds)],
        _ => [new SwitchOn(0), new ReadBack(design.Settings.StimulusSeconds / 2), new SwitchOff(design.Settings.StimulusSeconds)],
    };

    private static IEnumerable<RigStep> DigitSpan(SessionSettings settings, DigitSpanSettings span, SplitMix64 random)
    {
        var backward = random.Uniform() < 0.5;
        var count = span.FewestDigits + (int)(random.Uniform() * (span.MostDigits - span.FewestDigits + 1));
        var digits = Enumerable.Range(0, 10).Select(digit => (Digit: digit, Place: random.Next())).OrderBy(d => d.Place).Take(count)
            .Select(d => d.Digit).ToList();
        var cue = new PlayTone(0, backward ? span.BackwardHz : settings.Tone!.FrequencyHz, settings.StimulusSeconds, Cue.TaskCue);

        yield return cue with { Task = new(digits, backward) };
        foreach (var (place, digit) in digits.Index()) yield return new SpeakDigit(span.FirstDigitSeconds + (place * span.DigitSeconds), digit);
        yield return cue with { At = span.FirstDigitSeconds + (count * span.DigitSeconds), Cue = Cue.TaskCueEnd };
    }
}
