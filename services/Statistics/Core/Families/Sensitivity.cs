using Lims.Contracts;
using Lims.Contracts.Events;
using Lims.Contracts.Protocols;
using Lims.Contracts.Yaml;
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
    private const int Halvings = 9;

    /// <param name="fields">Every comparison that the verdict corrects over.</param>
    public static SensitivityBounded Of(EvokedProtocol protocol, AnalysisPlan plan, Plantings plantings, IReadOnlyList<ComparisonFamilies> fields, IBlobs blobs)
    {
        var (settings, level) = (protocol.Verdict!, protocol.Permutation.Alpha / fields.Count);
        var (waves, bursts) = (blobs.ReadArray(plantings.Wave), blobs.ReadArray(plantings.Burst));
        var strengths = fields.Where(field => field.Comparison.Stimulus == Epoch.Onset).Select(field =>
        {
            var block = new PlantedBlock(field.Features, settings.PointAlpha);
            var critical = (Waveform: field.Test.CriticalMass(Family.Waveform, level), Power: field.Test.CriticalMass(Family.Power, level));
            bool IsFound(Planting[] trials, double strength) =>
                block.Masses(trials, strength) is var (waveform, power) && (waveform > critical.Waveform || power > critical.Power);

            double Smallest(ResponseKind kind, WaveRow[] rows)
            {
                var random = new SplitMix64(Convert.ToUInt64(ComparisonTests.SeedOf(plan, field.Comparison, kind.Name()), 16));
                var adds = block.LayOut(rows);
                var repeats = Enumerable.Range(0, settings.Sensitivity.Repeats).Select(_ => Draw(kind, block, adds, random)).ToList();
                var (sign, strongest) = kind == ResponseKind.AlphaDrop ? (-1, 1) : (1, Strongest);
                return Bisect(repeats.Count, settings.Sensitivity.Power, strongest, (repeat, strength) => IsFound(repeats[repeat], sign * strength));
            }

            return new Dictionary<ResponseKind, double>
            {
                [ResponseKind.Wave] = Smallest(ResponseKind.Wave, Variants(waves)),
                [ResponseKind.Burst] = Smallest(ResponseKind.Burst, Variants(bursts)),
                [ResponseKind.AlphaDrop] = Smallest(ResponseKind.AlphaDrop, [.. WaveRow.AllOf(blobs.ReadArray(field.Block.Alpha!), field.Contrasts)]),
            };
        }).ToList();

        var bounds = Enum.GetValues<ResponseKind>().Select(kind => Bound(kind, strengths.Max(block => block[kind]), protocol.Leads, plantings));
        return new(settings.Sensitivity.Power, settings.Sensitivity.Repeats, [.. bounds]);
    }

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

    /// <summary>Infinite where even the strongest is not found often enough. A repeat that was found at one strength counts as found at any above it.</summary>
    private static double Bisect(int repeats, double power, double strongest, Func<int, double, bool> isFound)
    {
        double[] foundFrom = [.. Enumerable.Repeat(double.PositiveInfinity, repeats)], missedUpTo = new double[repeats];
        bool IsEnough(double strength)
        {
            AllCores.For(repeats, repeat =>
            {
                if (strength >= foundFrom[repeat] || strength <= missedUpTo[repeat]) return;
                (isFound(repeat, strength) ? foundFrom : missedUpTo)[repeat] = strength;
            });
            return foundFrom.Count(from => from <= strength) >= (power * repeats) - 1e-9;
        }

        var (low, high) = (Weakest, strongest);
        for (var step = 0; step < Halvings; step++)
        {
            var middle = Math.Sqrt(low * high);
            (low, high) = IsEnough(middle) ? (low, middle) : (middle, high);
        }
        return IsEnough(high) ? high : double.PositiveInfinity;
    }

    private static ResponseBound Bound(ResponseKind kind, double strength, IReadOnlyList<string> leads, Plantings plantings)
    {
        if (double.IsInfinity(strength)) return new(kind, null, null);
        var sizes = kind == ResponseKind.AlphaDrop ? plantings.AlphaMicrovolts : plantings.EegMicrovolts;
        var inFull = ResponseShapes.Weights(kind, leads).Zip(sizes).Where(lead => lead.First == 1).Average(lead => lead.Second);
        return new(kind, Math.Round(strength, 3), Math.Round(strength * inFull, 3));
    }
}
