using System.ComponentModel.DataAnnotations;
using Lims.Contracts.Events;
using Lims.Contracts.Yaml;

namespace Lims.Contracts.Protocols;

public enum OutputKind { Coils, Plates, Radio, Sound }

/// <summary>Which orders of the blocks the allocation draws from. Mixed deals the trials of field and sham into one run.</summary>
public enum BlockOrder { Fixed, ForwardOrReversed, Any, Mixed }

/// <summary>A silent sham has no drive. An energised one has the field's current, through windings whose fields cancel.</summary>
public enum ShamKind { Silent, Energised }

/// <summary>A level at the head, and its frequency.</summary>
public sealed record ExposureSettings(string Level, [Range(0.01, 1e11)] double FrequencyHz);

/// <summary>A field block with a level takes that one of the exposures; without, it takes the one chosen at the start.</summary>
public sealed record BlockSettings(BlockKind Kind, [Range(1, 5000)] int Trials, string? Level = null);

public sealed record ToneSettings([Range(20.0, 20_000)] double FrequencyHz, string Level, [Range(0, 1.0)] double RampSeconds);

/// <summary>A cue, spoken digits, and the cue again. The tone's frequency asks for recall forward, and <paramref name="BackwardHz"/> backward.</summary>
public sealed record DigitSpanSettings(
    [Range(20.0, 20_000)] double BackwardHz,
    [Range(0.1, 60)] double FirstDigitSeconds,
    [Range(0.1, 60)] double DigitSeconds,
    [Range(1, 10)] int FewestDigits,
    [Range(1, 10)] int MostDigits);

/// <summary>How the rig presents a protocol.</summary>
public sealed record SessionSettings(
    [Range(0.1, 1000)] double ImpedanceLimitKilohms,
    [Range(1.0, 172_800)] double RestSeconds,
    OutputKind? Output = null,
    IReadOnlyList<ExposureSettings>? Exposures = null,
    IReadOnlyList<BlockSettings>? Blocks = null,
    BlockOrder? Order = null,
    [Range(0.5, 3600)] double TrialSeconds = 7,
    [Range(0.02, 600)] double StimulusSeconds = 2,
    ToneSettings? Tone = null,
    [Range(0, 100)] int AlertTones = 0,
    DigitSpanSettings? DigitSpan = null,
    [Range(0, 1000)] int? DaysBetweenVisits = null)
{
    /// <summary>Each trial begins after a random wait of up to this long.</summary>
    [Range(0.0, 60)]
    public double JitterSeconds { get; init; }

    public ShamKind Sham { get; init; }

    /// <summary>With days between visits, each block has a visit of its own, and all stay blind until the last is sealed.</summary>
    public int Visits => DaysBetweenVisits is null ? 1 : Blocks?.Count ?? 1;

    internal IEnumerable<Problem> Problems()
    {
        if (Blocks is null) yield break;
        if (Blocks.Count is < 1 or > 6) yield return new("session.blocks", "session.blocks must list between 1 and 6 blocks");
        if (Blocks.Count > 1 && Order is null)
            yield return new("session.blocks", "session.order is missing: mixed, forward-or-reversed, any, or fixed, which is not blind");
        if (Blocks.Any(block => block.Kind == BlockKind.Task)) yield return new("session.blocks", "a block's kind must be field, sham or tone");
        if (Output is null or OutputKind.Sound) yield return new("session.output", "session.output must be coils, plates or radio");
        if (Exposures is not [_, ..]) yield return new("session.exposures", "session.exposures must list at least one level");
        if (StimulusSeconds + 0.3 > TrialSeconds) yield return new("session.stimulusSeconds", "the stimulus must end at least 0.3 s before the trial does");
        if (Tone is null && (AlertTones > 0 || DigitSpan is not null || Blocks.Any(block => block.Kind == BlockKind.Tone)))
            yield return new("session.tone", "session.tone is missing");
        if (DigitSpan is { } span
            && (span.FewestDigits > span.MostDigits || span.FirstDigitSeconds + (span.MostDigits * span.DigitSeconds) + StimulusSeconds > TrialSeconds))
            yield return new("session.digitSpan", "the digits do not fit in a trial");

        var levels = (Exposures ?? []).Select((exposure, i) => ($"session.exposures.{i + 1}", (string?)exposure.Level, Output!.Value))
            .Concat(Blocks.Select((block, i) => ($"session.blocks.{i + 1}", block.Level, Output!.Value)))
            .Append(("session.tone.level", Tone?.Level, OutputKind.Sound));
        foreach (var (path, text, output) in levels.Where(level => level.Item2 is not null))
        {
            if (Level.TryParse(text!, out var problem) is not { } level) yield return new(path, problem);
            else if (level.Quantity != output.Emits() || level.Value <= 0) yield return new(path, $"{Words.Quote(text!)} is no level for the {output.Name()}");
            else if (output != OutputKind.Sound && ExposureAt(level) is null) yield return new(path, $"{level} is not among session.exposures");
        }
    }

    public ExposureSettings? ExposureAt(Level level) => Exposures?.FirstOrDefault(exposure => Level.TryParse(exposure.Level, out _)?.IsAbout(level) == true);
}

internal static class OutputKinds
{
    public static Quantity Emits(this OutputKind output) => output switch
    {
        OutputKind.Coils => Quantity.Magnetic,
        OutputKind.Plates => Quantity.Electric,
        OutputKind.Radio => Quantity.Power,
        _ => Quantity.Sound,
    };

    /// <summary>The unit of what the rig sets on the output's device.</summary>
    public static string DriveUnit(this OutputKind output) => output switch { OutputKind.Radio => "mW", OutputKind.Sound => "of full scale", _ => "V rms" };
}
