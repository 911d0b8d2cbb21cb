using Lims.Contracts;
using Lims.Contracts.Events;
using Lims.Contracts.Protocols;
using Lims.Preprocessing.Core;
using Lims.RecurrenceAnalysis.Core;
using Lims.Signals;
using Lims.Statistics.Core;
using Lims.Statistics.Core.Evoked;
using Lims.Statistics.Core.Families;

namespace Lims.Offline;

/// <summary>What the protocol decided about one stimulus.</summary>
/// <param name="P">The recurrence family's own.</param>
/// <param name="VerdictP">The p that decides, before any correction.</param>
/// <param name="Families">The p of each that took part.</param>
internal sealed record TrialDecision(double P, bool RuleMet, IReadOnlyList<bool> Tests, double VerdictP, IReadOnlyDictionary<Family, double> Families);

/// <summary>A response to plant.</summary>
internal sealed record Planted(ResponseKind Kind, double Size);

/// <summary>One person's resting EEG, on which a protocol is tried with its trials laid anywhere, and with or without a planted response.</summary>
internal sealed class RestingTrials(FrozenProtocol frozen, RecordingSealed recording, IBlobs stored)
{
    private readonly EvokedProtocol whole = EvokedProtocol.Of(frozen);
    private readonly RestingEeg eeg = new(EvokedProtocol.Of(frozen), recording, stored);

    public static bool IsResponse(List<TrialDecision> decisions, double alpha, int? stimulus = null)
    {
        var adjusted = Holm.Adjust([.. decisions.Select(decision => decision.VerdictP)]);
        return (stimulus is { } one ? adjusted[one] : adjusted.Min()) <= alpha;
    }

    /// <summary>The number of usable trials, and how to decide each stimulus on the first so many with so many flips; null where too few are clean.</summary>
    public (int Trials, Func<int, int, List<TrialDecision>> Decide)? Lay(double every, double first, Planted? planted)
    {
        var (blobs, seed) = (new MemoryBlobs(), Convert.ToUInt64(Hashes.IdFrom(recording.Hash, frozen.Hash, $"{first}"), 16));
        var onsets = Enumerable.Range(0, int.MaxValue).Select(trial => recording.Signals.Gaps.StoredTime(first + (trial * every)))
            .TakeWhile(time => time < recording.Seconds).Select(time => time + whole.Epochs.OnsetSeconds);
        var values = planted is null ? eeg.Values : eeg.Planted(planted.Kind, planted.Size, onsets, new(seed));
        var signals = eeg.Store(values, [], blobs);
        var request = new AnalysisRequested(new(recording.Hash, frozen, new(EverySeconds: every, FirstSeconds: first)), signals, 1);
        if (Stage.Run(() => Preparation.Run(request, blobs))[^1] is not EpochsPrepared { Blocks: [var clean] } prepared) return null;

        var protocol = whole.Without(prepared.Verdict?.LeadsLeftOut.Select(left => left.Lead));
        var grid = new Grid(protocol, prepared, RecurrenceSeries.Compute(protocol, blobs.ReadArray(clean.Epochs), prepared.AlphaLeads), blobs, seed);
        return (grid.Numbers.Count, (trials, flips) => [.. protocol.Epochs.Stimuli.Select((_, stimulus) => grid.Decide(stimulus, trials, flips))]);
    }

    private sealed record Grid(EvokedProtocol Protocol, EpochsPrepared Prepared, Tensor Series, IBlobs Blobs, ulong Seed)
    {
        /// <summary>Of the trials that the verdict uses.</summary>
        public IReadOnlyList<int> Numbers => Prepared.Verdict?.Blocks[0].Trials ?? Prepared.Blocks[0].Trials;

        public TrialDecision Decide(int stimulus, int trials, int flips)
        {
            var (epoch, last) = (Protocol.Epochs.Stimuli[stimulus], Numbers[trials - 1]);
            var block = Prepared.Blocks[0] with { Trials = [.. Prepared.Blocks[0].Trials.TakeWhile(number => number <= last)] };
            var signs = TrialSets.Flips(Seed + (ulong)stimulus + 1, flips, last);
            var (decision, recurrence) = block.Trials.Count < 2
                ? (new(1, false, [], 1, new Dictionary<Family, double>()), null)
                : Published(block, stimulus, signs.Among([.. block.Trials.Select(number => number - 1)]));
            if (Prepared.Verdict is not { Blocks: [var waves] } inputs) return decision;

            var first = waves with { Trials = [.. Numbers.Take(trials)] };
            var tested = new ComparisonFamilies(Protocol, inputs, first, epoch, Blobs.ReadArray(waves.Waves), signs, recurrence);
            return decision with { VerdictP = tested.Test.P, Families = tested.Results.ToDictionary(family => family.Family, family => family.P) };
        }

        private (TrialDecision, RecurrenceEvidence?) Published(PreparedBlock block, int stimulus, TrialSets signs)
        {
            var tests = new PointwiseTests(Protocol, signs);
            var differences = tests.RecurrenceDifferences(Series, stimulus);
            var outcomes = tests.OnRecurrence(differences);
            int[][] scores = [.. outcomes.ScoresOf(0).ToArray().Chunk(Protocol.Leads.Count)];
            var steps = new Cascade(Protocol.Rule, Protocol.Leads).Run(new("", Protocol.Epochs.Stimuli[stimulus]), scores).ToList();
            var decision = new TrialDecision(
                outcomes.P, steps.OfType<CascadeEnded>().Single().RuleMet, [.. steps.OfType<LeadTested>().Select(test => test.Passed)], outcomes.P,
                new Dictionary<Family, double> { [Family.Recurrence] = outcomes.P });
            return (decision, new(block, outcomes.Masses, differences, tests.Deciding, Curves: null));
        }
    }
}
