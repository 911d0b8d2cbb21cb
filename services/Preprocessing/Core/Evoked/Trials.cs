using Lims.Contracts;
using Lims.Contracts.Events;
using Lims.Contracts.Protocols;
using Lims.Contracts.Trail;
using Lims.Signals;

namespace Lims.Preprocessing.Core.Evoked;

/// <summary>A trial's marker on the clock, and where that lies among the stored samples.</summary>
internal sealed record Trial(double Time, double StoredTime);

internal sealed record Block(string Label, BlockKind Kind, IReadOnlyList<Trial> Trials, IReadOnlyList<TrialDropped> Dropped)
{
    public IEnumerable<IEvent> Told() => [new BlockFound(Label, Kind, Trials.Count + Dropped.Count, [.. Trials.Select(trial => trial.Time)]), .. Dropped];
}

/// <summary>The labels that start trials, the stimulus's first, and the stretch around its marker that a trial needs.</summary>
internal sealed record TrialShape(IReadOnlyList<(string Label, BlockKind Kind)> Labels, double Begins, double Ends, double RateHz)
{
    public static TrialShape Of(EvokedProtocol protocol)
    {
        var (labels, epochs) = (protocol.Markers, protocol.Epochs);
        return new(
            [(labels.Field, BlockKind.Field), (labels.Sham, BlockKind.Sham), (labels.Tone, BlockKind.Tone)],
            epochs.All.Min(epochs.StartOf), epochs.All.Max(epochs.StartOf) + epochs.LengthSeconds, protocol.Conditioning.RateHz);
    }
}

/// <summary>Finds the blocks, and drops the trials that cannot be cut.</summary>
internal static class Trials
{
    private const int MostTrials = 20_000;
    private const int MostBlocks = 64;

    public static IReadOnlyList<Block> Lay(TrialShape shape, TrialLayout layout, IReadOnlyList<Marker> markers, IReadOnlyList<Gap> gaps, double storedSeconds)
    {
        var starts = (layout.EverySeconds is null ? AtMarkers(shape, layout, markers) : OnGrid(shape, layout, gaps, storedSeconds))
            .Take(MostTrials + 1).OrderBy(start => start.Time).ToList();
        if (starts.Count > MostTrials) throw new RefusedException($"The recording has more than the limit of {MostTrials:N0} trials.");

        var (begins, ends) = (shape.Begins, shape.Ends);
        DropReason? Fault(int i) => starts[i].Time switch
        {
            var t when t + begins < -Sampling.Slack || gaps.StoredTime(t + ends) > storedSeconds + Sampling.Slack => DropReason.NotWhole,
            var t when gaps.AnyBetween(t + begins, t + ends) => DropReason.SpansGap,
            // Half a sample of slack, since markers are written with few digits.
            var t when i + 1 < starts.Count && t + ends > starts[i + 1].Time + begins + (0.5 / shape.RateHz) => DropReason.ReachesNextTrial,
            _ => null,
        };

        var blocks = starts.Select((start, i) => (start.Label, start.Kind, start.Time, Fault: Fault(i)))
            .GroupBy(start => (start.Label, start.Kind))
            .OrderBy(block => block.Key.Kind).ThenBy(block => block.Key.Label, StringComparer.Ordinal)
            .Select(block => new Block(
                block.Key.Label,
                block.Key.Kind,
                [.. block.Where(s => s.Fault is null).Select(s => new Trial(s.Time, gaps.StoredTime(s.Time + begins) - begins))],
                [.. block.Index().Where(s => s.Item.Fault is not null)
                    .Select(s => new TrialDropped(block.Key.Label, s.Index + 1, s.Item.Time, s.Item.Fault!.Value))]))
            .ToList();
        return blocks.Count <= MostBlocks ? blocks : throw new RefusedException($"The markers form {blocks.Count} blocks, over the limit of {MostBlocks}.");
    }

    private static List<(string Label, BlockKind Kind, double Time)> OnGrid(TrialShape shape, TrialLayout layout, IReadOnlyList<Gap> gaps, double seconds)
    {
        var (first, every) = (layout.FirstSeconds ?? 0, layout.EverySeconds!.Value);
        var times = Enumerable.Range(0, MostTrials + 1).Select(i => first + (i * every)).TakeWhile(time => gaps.StoredTime(time) < seconds);
        return first < seconds
            ? [.. times.Select(time => (shape.Labels[0].Label, shape.Labels[0].Kind, time))]
            : throw new RefusedException($"The first trial would start at {first} s, after the recording's end at {seconds:0.#} s.");
    }

    private static List<(string Label, BlockKind Kind, double Time)> AtMarkers(TrialShape shape, TrialLayout layout, IReadOnlyList<Marker> markers)
    {
        var wanted = shape.Labels.Select(
            (own, i) => own with { Label = (i == 0 ? layout.Onset : own.Kind == BlockKind.Sham ? layout.Sham : null) ?? own.Label }).ToList();
        var found = new List<(string Label, BlockKind Kind, double Time)>();
        foreach (var sameLabel in markers.GroupBy(marker => MarkerLabel.Tidy(marker.Label), StringComparer.OrdinalIgnoreCase))
        {
            // A label that the user gave outranks the protocol's own.
            var (label, bare) = (sameLabel.Key, MarkerLabel.Bare(sameLabel.Key));
            var kinds = wanted.Where(w => MarkerLabel.Matches(label, w.Label) || MarkerLabel.Matches(bare, w.Label))
                .OrderByDescending(w => w.Label == layout.Sham).ToList();
            if (kinds.Count > 0)
                found.AddRange(sameLabel.Select(marker => (MarkerLabel.Matches(label, kinds[0].Label) ? label : bare, kinds[0].Kind, marker.Time)));
        }

        var present = Words.List(markers.Select(marker => marker.Label).Distinct().Select(Words.Quote), most: 12);
        if (markers.Count == 0)
            throw new RefusedException("The recording has no markers; if it holds trials, lay them on a grid with --every SECONDS and --first SECONDS.");
        if (!found.Any(start => start.Kind == wanted[0].Kind))
            throw new RefusedException(
                $"The recording has no marker {Words.Quote(wanted[0].Label)} (it has {present}); if another marks the stimulus, name it with --onset LABEL.");
        if (layout.Sham is { } sham && !found.Any(start => start.Kind == BlockKind.Sham))
            throw new RefusedException($"The recording has no marker {Words.Quote(sham)} (it has {present}); check --sham.");
        return found;
    }
}
