using Lims.Acquisition.Core.Formats;
using Lims.Acquisition.Core.Recordings;
using Lims.Contracts;
using Lims.Contracts.Events;
using Lims.Contracts.Protocols;
using Lims.Signals;
using Lims.Statistics.Core;
using Lims.Statistics.Core.Studies;
using MathNet.Numerics.Distributions;
using MathNet.Numerics.Statistics;

namespace Lims.Offline;

/// <param name="People">Null where even the most that are tried would not do.</param>
/// <param name="CautiousPeople">If the mean gain is one standard error lower than these few recordings show.</param>
/// <param name="OnePerson">The share of single recordings in which the response is found.</param>
internal sealed record SizeAt(int Trials, int Recordings, int? People, int? CautiousPeople, double OnePerson);

internal sealed record StudySize(
    string Protocol, ResponseKind Response, double Strength, double Share, double Power, double Alpha, bool Simulated, IReadOnlyList<SizeAt> Sizes,
    IReadOnlyList<string> Notes, string Summary);

/// <param name="Share">Of the people who have the response.</param>
internal sealed record SizeWanted(Planted Response, double Share, double Power, double Alpha, int Placements);

/// <summary>How many people and trials the test over people needs, from studies that are drawn from a lab's resting EEG.</summary>
internal sealed class StudySizing
{
    public const int MostPeople = 400;
    private const int Flips = 999, Studies = 400;
    private const double RunInSeconds = 2;
    private static readonly int[] TrialCounts = [10, 20, 30, 40, 60, 80, 120, 160, 240];

    private readonly FrozenProtocol frozen;
    private readonly EvokedProtocol protocol;
    private readonly SizeWanted wanted;
    private readonly List<Block> blocks = [];
    private readonly List<Sketch> people = [];
    private bool simulated;

    public StudySizing(FrozenProtocol frozen, SizeWanted wanted)
    {
        (this.frozen, protocol, this.wanted) = (frozen, EvokedProtocol.Of(frozen), wanted);
        if (protocol.Verdict is null) throw new RefusedException($"Protocol {protocol.Name} has no verdict section, and so no test over people.");
    }

    /// <param name="P">Of each stimulus.</param>
    private sealed record Block(int Person, int Placement, bool IsPlanted, int Trials, double[] P);

    /// <summary>Analyses one person's recording with and without the response, and returns how many people there are now.</summary>
    public int Add(RecordingFile file, Action<double> progress)
    {
        var blobs = new MemoryBlobs();
        var recording = Sealing.Seal(file, blobs);
        var sketch = Sketch.Of(recording.Signals, blobs);
        if (people.Exists(other => sketch.SecondsSharedWith(other) is not null))
            throw new RefusedException("The recording holds the same samples as another, and would count as two people.");
        people.Add(sketch);
        simulated |= recording.Signals.Simulated;

        var (resting, every) = (new RestingTrials(frozen, recording, blobs), protocol.TrialSeconds);
        var earliest = RunInSeconds - Math.Min(0, protocol.Epochs.All.Min(protocol.Epochs.StartOf));
        for (var placement = 0; placement < wanted.Placements; placement++)
        {
            progress((double)placement / wanted.Placements);
            foreach (var planted in new[] { null, wanted.Response })
            {
                if (resting.Lay(every, earliest + (every * placement / wanted.Placements), planted) is not var (usable, decide)) continue;
                blocks.AddRange(TrialCounts.Where(count => count <= usable).Select(trials =>
                    new Block(people.Count, placement, planted is not null, trials, [.. decide(trials, Flips).Select(decision => decision.VerdictP)])));
            }
        }
        return people.Count;
    }

    public StudySize Sizes()
    {
        var sizes = blocks.GroupBy(block => block.Trials).OrderBy(same => same.Key).Select(At).OfType<SizeAt>().ToList();
        if (sizes.Count == 0)
            throw new RefusedException("Fewer than two files have 10 usable trials; give the resting EEG of more people, or longer recordings.");
        string[] notes =
        [
            $"Each size is the smallest at which {Words.Percent(wanted.Power)} of {Studies} studies find the response, with one strength and a sham block.",
            "Its people are drawn from these files, and each person's sham is their EEG at another placement of the trials.",
            "The cautious size allows for having few files. For more trials, give longer recordings.",
        ];
        var (kind, strength) = wanted.Response;
        return new(protocol.Name, kind, strength, wanted.Share, wanted.Power, wanted.Alpha, simulated, sizes, notes, Summary(sizes[^1]));
    }

    private string Summary(SizeAt longest)
    {
        var response = $"{SensitivityBounded.NameOf(wanted.Response.Kind)} of strength {wanted.Response.Size} in {Words.Percent(wanted.Share)} of people";
        var cautious = longest.CautiousPeople is { } count ? $"{count}" : $"over {MostPeople}";
        return longest.People is null
            ? $"With {longest.Trials} trials a block, even {MostPeople} people would not be enough for {response}."
            : $"With {longest.Trials} trials a block, {response} needs {longest.People} people, or {cautious} to be cautious.";
    }

    private SizeAt? At(IGrouping<int, Block> same)
    {
        var pool = same.GroupBy(block => block.Person)
            .Where(own => own.Count(block => !block.IsPlanted) > 1 && own.Any(block => block.IsPlanted))
            .Select(own => own.ToLookup(block => block.IsPlanted))
            .ToList();
        if (pool.Count < 2) return null;

        double Onset(IEnumerable<Block> some) => some.Average(block => EvidenceScores.Of(block.P[0]));
        var error = pool.Select(own => Onset(own[true]) - Onset(own[false])).StandardDeviation() / Math.Sqrt(pool.Count);
        var found = pool.SelectMany(own => own[true]).Average(block => Holm.Adjust(block.P)[0] <= protocol.Permutation.Alpha ? 1.0 : 0);
        var both = AllCores.Map(2, cautious => Fewest(count => PowerOf(pool, count, cautious * error) >= wanted.Power));
        return new(same.Key, pool.Count, both[0], both[0] > both[1] ? both[0] : both[1], found);
    }

    private static int? Fewest(Func<int, bool> isEnough)
    {
        var (low, high) = (2, 8);
        for (; !isEnough(high); (low, high) = (high, Math.Min(2 * high, MostPeople)))
        {
            if (high == MostPeople) return null;
        }
        while (high - low > 1)
        {
            var middle = (low + high) / 2;
            (low, high) = isEnough(middle) ? (low, middle) : (middle, high);
        }
        return high;
    }

    /// <param name="discount">Taken from the score of each planted response.</param>
    private double PowerOf(List<ILookup<bool, Block>> pool, int count, double discount) => Enumerable.Range(0, Studies).Average(study =>
    {
        // A larger study has the smaller one's people, so that power rises smoothly with size.
        var random = new SplitMix64((ulong)study);
        T Pick<T>(IReadOnlyList<T> all) => all[(int)(random.Uniform() * all.Count)];
        IEnumerable<FieldAndSham> Person(int _)
        {
            var own = Pick(pool);
            var field = Pick([.. own[random.Uniform() < wanted.Share]]);
            var sham = Pick([.. own[false].Where(block => block.Placement != field.Placement)]);
            double Discounted(double p) => Normal.CDF(0, 1, discount - EvidenceScores.Of(p));
            return [.. protocol.Epochs.Stimuli.Select((stimulus, i) =>
                new FieldAndSham("", stimulus, i == 0 && field.IsPlanted ? Discounted(field.P[0]) : field.P[i], [sham.P[i]]))];
        }
        var draws = Math.Max(Flips, (int)(20 / wanted.Alpha));
        return OverPeople.Tests([.. Enumerable.Range(0, count).Select(Person)], draws)[0].AdjustedP <= wanted.Alpha ? 1.0 : 0;
    });
}
