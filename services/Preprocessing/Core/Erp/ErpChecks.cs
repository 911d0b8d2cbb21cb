using System.Numerics;
using Lims.Contracts;
using Lims.Contracts.Events;
using Lims.Contracts.Protocols;
using Lims.Preprocessing.Core.Evoked;
using Lims.Signals;

namespace Lims.Preprocessing.Core.Erp;

/// <summary>The other averages of a recording, which show how much its cointegration factor is worth.</summary>
internal static class ErpChecks
{
    /// <summary>Some shifted epochs will be rejected, so each trial gives several.</summary>
    private const int ShiftsOfEach = 3;

    /// <summary>Each cue moved at random, so that nothing stays locked to it. The first shift of every trial comes first.</summary>
    public static List<Trial> Shifted(Block block, TrialShape shape, FactorCheckSettings checks, IReadOnlyList<Gap> gaps, double seconds, AnalysisPlan plan)
    {
        var random = new SplitMix64(Convert.ToUInt64(Hashes.IdFrom(plan.RecordingHash, plan.Protocol.Hash, "shifted"), 16));
        var times = Enumerable.Repeat(block.Trials, ShiftsOfEach).SelectMany(trials => trials)
            .Select(trial => trial.Time + (checks.ShiftSeconds * ((2 * random.Uniform()) - 1)));
        return [.. times.Where(IsWhole).Select(time => new Trial(time, gaps.StoredTime(time + shape.Begins) - shape.Begins))];

        bool IsWhole(double time) =>
            time + shape.Begins >= 0 && gaps.StoredTime(time + shape.Ends) <= seconds && !gaps.AnyBetween(time + shape.Begins, time + shape.Ends);
    }

    /// <param name="epochs">Of each lead: [trial, sample].</param>
    /// <param name="shifted">The numbers of the clean shifted epochs.</param>
    public static OtherAverages Averages(Tensor[] epochs, List<int> kept, IEnumerable<int> shifted, int fewest, IBlobs blobs)
    {
        List<int> steps = [.. Enumerable.Range(fewest, kept.Count - fewest + 1).Where(count => count == fewest || count == kept.Count || IsStep(count))];
        List<List<int>> sets =
        [
            .. steps.Select(count => kept[..count]),
            [.. kept.Where((_, index) => index % 2 == 0)],
            [.. kept.Where((_, index) => index % 2 == 1)],
            [.. shifted.Take(kept.Count)],
        ];
        var averages = new Tensor(sets.Count, epochs.Length, epochs[0].Shape[1]);
        foreach (var (index, set) in sets.Index())
        {
            for (var lead = 0; lead < epochs.Length; lead++) ErpAveraging.Average(epochs[lead], set, averages.Row(index, lead));
        }
        return new(steps, sets[^1].Count, blobs.PutArray(averages));
    }

    /// <summary>Every count up to 32, every second up to 64, and so on: the same for all recordings, and at most 6% apart.</summary>
    private static bool IsStep(int count) => count >> BitOperations.TrailingZeroCount(count) < 32;
}
