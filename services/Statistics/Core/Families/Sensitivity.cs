using Lims.Contracts;
using Lims.Contracts.Events;
using Lims.Contracts.Protocols;
using Lims.Signals;
using Lims.Statistics.Core.Evoked;

namespace Lims.Statistics.Core.Families;

/// <summary>
/// What a null result rules out: for each kind of response, the smallest that the waveform and power families would have found after the onset, in
/// the block where that is hardest. Each repeat lets another epoch of each trial stand for the stimulus, so it meets this EEG's noise afresh.
/// </summary>
internal static class Sensitivity
{
    private const double Weakest = 0.005, Strongest = 10;

    /// <summary>A search ends when its bracket is narrower than this ratio.</summary>
    private const double Rough = 1.1, Fine = 1.02;
    private const int PilotRepeats = 15, PilotFlips = 999, PilotPlantings = 3;

    /// <param name="fields">Every comparison that the verdict corrects over.</param>
    public static SensitivityBounded Of(EvokedProtocol protocol, AnalysisPlan plan, Plantings plantings, IReadOnlyList<ComparisonFamilies> fields, IBlobs blobs)
    {
        var settings = protocol.Verdict!;
        var strengths = fields.Where(field => field.Comparison.Stimulus == Epoch.Onset).SelectMany(field =>
        {
            var block = new PlantedBlock(field.Features, settings.PointAlpha);
            return AllCores.Overlap(Enum.GetValues<ResponseKind>(), _ => field.Block.Waves, kind =>
            {
                var rows = kind == ResponseKind.AlphaDrop
                    ? [.. WaveRow.AllOf(blobs.ReadArray(field.Block.Alpha!), field.Contrasts)]
                    : Variants(blobs.ReadArray(kind == ResponseKind.Wave ? plantings.Wave : plantings.Burst));
                var random = new SplitMix64(Convert.ToUInt64(ComparisonTests.SeedOf(plan, field.Comparison, kind.Name()), 16));
                var level = protocol.Permutation.Alpha / fields.Count;
                return (Kind: kind, Strength: Smallest(settings, level, field.Test, block, kind, block.LayOut(rows), random));
            });
        });
        var bounds = strengths.GroupBy(one => one.Kind, one => one.Strength).Select(kind => Bound(kind.Key, kind.Max(), protocol.Leads, plantings));
        return new(settings.Sensitivity.Power, settings.Sensitivity.Repeats, [.. bounds]);
    }

    /// <param name="level">The p that a comparison must reach.</param>
    private static double Smallest(
        VerdictSettings settings, double level, FamilyTest asRecorded, PlantedBlock block, ResponseKind kind, float[][] adds, SplitMix64 random)
    {
        var repeats = Enumerable.Range(0, settings.Sensitivity.Repeats).Select(_ => Draw(kind, block, adds, random)).ToList();
        var (sign, strongest) = kind == ResponseKind.AlphaDrop ? (-1, 1) : (1, Strongest);
        Search Against(int count, double waveform, double power) => new(count, settings.Sensitivity.Power, (repeat, strength) =>
            block.Masses(repeats[repeat], sign * strength) is var masses && (masses.Waveform > waveform || masses.Power > power));

        var critical = new[] { Family.Waveform, Family.Power }.ToDictionary(family => family, family => asRecorded.CriticalMass(family, level));
        var rough = Math.Min(strongest, Against(PilotRepeats, critical[Family.Waveform], critical[Family.Power]).Between(Weakest, strongest, Rough));

        // A response makes its features move together, which raises the masses that flips reach. The critical ones rise by as much.
        var flips = TrialSets.Flips(random.Next(), PilotFlips, block.Trials);
        var pilots = AllCores.Map(2 * PilotPlantings, index => block.Differences(repeats[index / 2], index % 2 * sign * rough)
            .ToDictionary(family => family.Key, family => UpperTail(Masses.UnderFlips(family.Value, flips, settings.PointAlpha), level)));
        double Reach(Family family, bool isPlanted) => pilots.Where((_, index) => index % 2 == 1 == isPlanted).Sum(pilot => pilot[family]);
        double Raised(Family family) => critical[family] * Math.Max(1, Reach(family, isPlanted: true) / Math.Max(Reach(family, isPlanted: false), 1e-9));

        return Against(repeats.Count, Raised(Family.Waveform), Raised(Family.Power)).Near(rough, strongest);
    }

    /// <summary>The mean of the flips' largest masses, which is steadier than the one at the level itself.</summary>
    private static double UpperTail(double[] masses, double level) =>
        masses.Skip(1).OrderDescending().Take(Math.Max(10, (int)(level * masses.Length))).Average();

    private static WaveRow[] Variants(Tensor variants) => [.. Enumerable.Range(0, variants.Shape[0]).Select(variant => WaveRow.Of(variants, variant))];

    private static Planting[] Draw(ResponseKind kind, PlantedBlock block, float[][] adds, SplitMix64 random)
    {
        var phase = random.Uniform();
        return [.. Enumerable.Range(0, block.Trials).Select(trial =>
        {
            var epoch = (int)(random.Uniform() * block.Epochs);
            var turns = phase + (random.Normal() * ResponseShapes.WaveJitterSeconds * ResponseShapes.WaveHz);
            return new Planting(epoch, adds[kind switch
            {
                ResponseKind.Wave => (int)((turns - Math.Floor(turns)) * adds.Length) % adds.Length,
                ResponseKind.Burst => (int)(random.Uniform() * adds.Length),
                _ => (trial * block.Epochs) + epoch,
            }]);
        })];
    }

    private static ResponseBound Bound(ResponseKind kind, double strength, IReadOnlyList<string> leads, Plantings plantings)
    {
        if (double.IsInfinity(strength)) return new(kind, null, null);
        var sizes = kind == ResponseKind.AlphaDrop ? plantings.AlphaMicrovolts : plantings.EegMicrovolts;
        var inFull = ResponseShapes.Weights(kind, leads).Zip(sizes).GroupBy(lead => lead.First, lead => lead.Second).MaxBy(same => same.Key)!.Average();
        return new(kind, Math.Round(strength, 3), Math.Round(strength * inFull, 3));
    }

    /// <summary>Looks for the least strength that is found often enough. A repeat that is found at one strength counts as found at any above it.</summary>
    private sealed class Search(int repeats, double power, Func<int, double, bool> isFound)
    {
        private const double Step = 1.2;
        /// <summary>One standard error beyond the power, since repeats on the same epochs are a sample, and flatter it.</summary>
        private readonly double needed = Math.Min(repeats, (power * repeats) + Math.Sqrt(repeats * power * (1 - power)));

        private readonly double[] foundFrom = [.. Enumerable.Repeat(double.PositiveInfinity, repeats)], missedUpTo = new double[repeats];

        /// <summary>Infinite where even the strongest is not enough.</summary>
        public double Near(double guess, double strongest)
        {
            var (low, high) = (guess, guess);
            while (low > Weakest && IsEnough(low)) (low, high) = (low / Step, low);
            while (high < strongest && !IsEnough(high)) (low, high) = (high, Math.Min(strongest, high * Step));
            return Between(low, high, Fine);
        }

        public double Between(double low, double high, double narrowest)
        {
            while (high / low > narrowest)
            {
                var middle = Math.Sqrt(low * high);
                (low, high) = IsEnough(middle) ? (low, middle) : (middle, high);
            }
            return IsEnough(high) ? high : double.PositiveInfinity;
        }

        private bool IsEnough(double strength)
        {
            AllCores.For(repeats, repeat =>
            {
                if (strength >= foundFrom[repeat] || strength <= missedUpTo[repeat]) return;
                (isFound(repeat, strength) ? foundFrom : missedUpTo)[repeat] = strength;
            });
            return foundFrom.Count(from => from <= strength) >= needed - 1e-9;
        }
    }
}
