using Lims.Contracts.Events;
using Lims.Contracts.Protocols;
using Lims.Preprocessing.Core.Evoked;
using Lims.Signals;

namespace Lims.Preprocessing.Core.Waves;

/// <summary>The trials of one block that the waveform and power families use, each with its number in the block.</summary>
internal sealed record WholeTrials(Block Block, IReadOnlyList<(int Number, Trial Trial)> Trials, IReadOnlyList<int> Excluded);

/// <summary>Chooses the verdict's control epochs and trials, from markers and rulings alone.</summary>
internal static class VerdictTrials
{
    /// <summary>Markers are written with few digits.</summary>
    private const double SlackSeconds = 0.002;

    /// <summary>Those of the protocol that are clear of the stimulus and of the next trial; without any, the published method's control epoch.</summary>
    public static ControlsChosen ChooseControls(EvokedProtocol protocol, IReadOnlyList<Block> blocks)
    {
        var (epochs, length) = (protocol.Epochs, protocol.Verdict!.ToSeconds);
        var times = blocks.SelectMany(block => block.Trials.Select(trial => trial.Time).Concat(block.Dropped.Select(dropped => dropped.Time))).Order().ToList();
        var spacing = Sums.Median(times.Zip(times.Skip(1), (time, next) => next - time).DefaultIfEmpty(double.PositiveInfinity));
        var stimulusEnds = epochs.OffsetSeconds + length ?? Math.Max(epochs.OnsetSeconds + length, protocol.Session?.StimulusSeconds ?? 0);

        var (begins, ends, chosen) = (epochs.OnsetSeconds, stimulusEnds, new List<double>());
        foreach (var start in protocol.Verdict.ControlSeconds)
        {
            var isClear = start >= stimulusEnds - Sampling.Slack || start + length <= epochs.OnsetSeconds + Sampling.Slack;
            var (from, to) = (Math.Min(begins, start), Math.Max(ends, start + length));
            if (!isClear || to - from > spacing + SlackSeconds) continue;
            (begins, ends) = (from, to);
            chosen.Add(start);
        }
        return new(chosen.Count > 0 ? chosen : [epochs.ControlSeconds], [.. protocol.Verdict.ControlSeconds.Except(chosen)]);
    }

    /// <param name="starts">Of every epoch that is read.</param>
    /// <param name="lay">Lays the recording's trials for a shape.</param>
    public static List<WholeTrials> Choose(
        EvokedProtocol protocol, IReadOnlyList<Block> blocks, IReadOnlyList<double> starts, IReadOnlyList<TrialRuling> rulings,
        Func<TrialShape, IReadOnlyList<Block>> lay)
    {
        var shape = TrialShape.Of(protocol) with { Begins = starts.Min(), Ends = starts.Max() + protocol.Verdict!.ToSeconds };
        return [.. blocks.Zip(lay(shape), (block, wider) =>
        {
            var whole = wider.Trials.Select(trial => trial.Time).ToHashSet();
            var numbered = block.Trials.Select((trial, index) => (Number: index + 1, Trial: trial))
                .ToLookup(one => rulings.Any(ruling => ruling.Concerns(one.Trial.Time) && !ruling.Keep));
            var kept = numbered[false].Where(one => whole.Contains(one.Trial.Time)).ToList();
            if (kept.Count < protocol.Rejection.TrialsNeeded)
            {
                var why = numbered[true].Any() ? "too many are excluded" : "the others are not whole up to the verdict's last control epoch";
                throw Selection.TooFew(block, kept.Count, protocol.Rejection.TrialsNeeded, why);
            }
            return new WholeTrials(block, kept, [.. numbered[true].Select(one => one.Number)]);
        })];
    }
}
