using Lims.Contracts;
using Lims.Contracts.Events;
using Lims.Contracts.Protocols;
using Lims.Signals;

namespace Lims.RigControl.Core.Sessions;

internal sealed record DesignedBlock(string Label, BlockKind Kind, int Trials, Level? Level, double FrequencyHz);

/// <summary>A protocol's blocks at the chosen level, before their order is drawn.</summary>
internal sealed record SessionDesign(Protocol Protocol, SessionSettings Settings, IReadOnlyList<DesignedBlock> Blocks)
{
    /// <summary>As the operator gave it.</summary>
    public string? ChosenLevel { get; init; }

    /// <summary>The radio stays on through a block; the other outputs switch with each trial.</summary>
    public bool OutputStaysOn => Settings.Output == OutputKind.Radio;

    public bool IsMixed => Settings.Order == BlockOrder.Mixed;

    /// <summary>Each level and frequency that the output gives.</summary>
    public IEnumerable<(Level Level, double Hz)> Fields =>
        Blocks.Where(block => block.Level is not null).Select(block => (block.Level!, block.FrequencyHz)).Distinct();

    public static SessionDesign Of(Protocol protocol, string? level)
    {
        var settings = protocol.Session ?? throw new RefusedException($"Protocol {protocol.Name} has no session section, so a rig cannot run it.");
        var blocks = settings.Blocks ?? [];
        if (level is { Length: > 0 } && !blocks.Any(block => block is { Kind: BlockKind.Field, Level: null }))
            throw new RefusedException($"Protocol {protocol.Name} leaves no level to choose.");
        var labels = SessionLabels.Of(protocol);

        DesignedBlock Design(BlockSettings block)
        {
            var exposure = (block.Level ?? level) is { Length: > 0 } wanted ? settings.ExposureAt(Level.Parse(wanted)) : settings.Exposures![0];
            if (exposure is null)
                throw new RefusedException($"Protocol {protocol.Name} allows {Words.List(settings.Exposures!.Select(e => e.Level), "or")}, not {level}.");
            var strength = Level.Parse(exposure.Level);
            return block.Kind switch
            {
                BlockKind.Field =>
                    new(block.Level is null ? labels.Field : $"{labels.Field}/{strength.Tag}", block.Kind, block.Trials, strength, exposure.FrequencyHz),
                _ => new(block.Kind == BlockKind.Sham ? labels.Sham : labels.Tone, block.Kind, block.Trials, null, exposure.FrequencyHz),
            };
        }

        return new(protocol, settings, [.. blocks.Select(Design)]) { ChosenLevel = level };
    }

    /// <summary>Every order that can be drawn, as indices into <see cref="Blocks"/>. Mixed trials have one, yet to be dealt.</summary>
    public List<int[]> Orders()
    {
        int[] forward = [.. Enumerable.Range(0, Blocks.Count)];
        static IEnumerable<int[]> Permutations(int[] items) =>
            items.Length <= 1 ? [items] : items.SelectMany(first => Permutations([.. items.Except([first])]).Select(rest => (int[])[first, .. rest]));
        return Settings.Order switch
        {
            BlockOrder.Any => [.. Permutations(forward)],
            BlockOrder.Mixed => [[.. forward.Where(IsDealt).SelectMany(block => Enumerable.Repeat(block, Blocks[block].Trials))]],
            BlockOrder.ForwardOrReversed when Blocks.Count > 1 => [forward, [.. forward.Reverse()]],
            _ => [forward],
        };
    }

    /// <summary>One visit, counted from 0, under a drawn order.</summary>
    public Lineup LineupOf(int[] order, int visit)
    {
        if (!IsMixed) return Lineup.OneAfterAnother([.. (Settings.Visits > 1 ? order[visit..(visit + 1)] : order).Select(index => Blocks[index])]);
        var places = Enumerable.Range(0, Blocks.Count).Where(block => !IsDealt(block) || block == order.Min());
        return new(Blocks, [.. places.Select(block => IsDealt(block) ? order : [.. Enumerable.Repeat(block, Blocks[block].Trials)])]);
    }

    /// <summary>For what holds under every order.</summary>
    public Lineup AnyLineup => LineupOf(Orders()[0], 0);

    public double ExposureSecondsPerTrial => OutputStaysOn ? Settings.TrialSeconds : Settings.StimulusSeconds;

    /// <summary>Tones are heard, so they keep a block of their own.</summary>
    private bool IsDealt(int block) => Blocks[block].Kind != BlockKind.Tone;
}
