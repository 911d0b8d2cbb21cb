using CsCheck;
using Lims.Contracts.Events;
using Lims.Signals;
using Lims.Statistics.Core.Evoked;
using Lims.Statistics.Core.Families;
using MathNet.Numerics.Distributions;
using MathNet.Numerics.Statistics;

namespace Lims.Tests.Analysis;

/// <summary>The verdict's vectorised kernels against their definitions, written out plainly.</summary>
public class FamilyKernelTests
{
    private static readonly Gen<double> Value = Gen.OneOf(Gen.Double[-3, 3], Gen.Int[-2, 2].Select(whole => (double)whole), Gen.Double[-1e9, 1e9]);

    [Fact]
    public void Normal_scores_are_the_quantiles_of_mean_ranks() => Value.Array[1, 300].Seeded().Sample(
        values =>
        {
            var expected = values.Ranks(RankDefinition.Average).Select(rank => Normal.InvCDF(0, 1, (rank - 0.5) / values.Length)).ToList();
            new NormalScores(NormalScores.Quantiles(values.Length)).Replace(values);
            AssertClose(expected, values, 1e-9);
        },
        iter: 300, threads: 1);

    [Fact]
    public void Masses_under_flips_and_deals_equal_the_plain_ones() => Gen.Select(Gen.Int[10, 150], Gen.Int[1, 40], Gen.ULong).Seeded().Sample(
        (trials, features, seed) =>
        {
            var (differences, noise) = (new Tensor(features, trials), new SplitMix64(~seed));
            foreach (ref var value in differences.Values.AsSpan()) value = noise.Normal() + 0.2;
            double Mass(Func<double[], IEnumerable<double>> taken) => differences.Values.Chunk(trials).Sum(feature => Excess([.. taken(feature)]));

            var (flips, deals) = (TrialSets.Flips(seed, 30, trials), TrialSets.Deals(seed, 30, trials / 2, trials));
            var (flipped, dealt) = (Masses.UnderFlips(differences, flips, 0.05), Masses.UnderDeals(differences, deals, 0.05));
            for (var row = 0; row <= 30; row++)
            {
                double Side(bool inField) => Mass(feature => feature.Where((_, trial) => deals.Has(row, trial) == inField));
                Assert.Equal(Mass(feature => feature.Select((value, trial) => flips.Has(row, trial) ? -value : value)), flipped[row], 0.01);
                Assert.Equal(Side(inField: true) - Side(inField: false), dealt[row], 0.01);
                Assert.Equal(trials / 2, deals.SizeOf(row));
            }
        },
        iter: 30, threads: 1);

    [Fact]
    public void Under_no_response_the_joint_p_is_at_most_its_level_that_often()
    {
        var random = new SplitMix64(3);
        double[] Draws() => [.. Enumerable.Range(0, 100).Select(_ => Math.Max(0, random.Normal()))];
        var ps = Enumerable.Range(0, 4000).Select(_ => new FamilyTest(Enum.GetValues<Family>().ToDictionary(family => family, _ => Draws())).P).ToList();
        Assert.InRange(ps.Count(p => p <= 0.1) / 4000.0, 0.07, 0.11);
    }

    private static double Excess(double[] values) => Math.Max(
        0, (values.Length * Math.Pow(values.Mean(), 2) / values.Variance()) - Math.Pow(StudentT.InvCDF(0, 1, values.Length - 1, 0.975), 2));

    [Fact]
    public void Trials_that_are_dealt_apart_keep_their_number_in_each_block()
    {
        int[] clean = [0, 1, 2, 3, 4, 5, 6, 10, 11];
        var deals = TrialSets.Deals(1, 200, inField: 10, trials: 20, clean.ToHashSet());
        Assert.All(Enumerable.Range(0, deals.Rows), row => Assert.Equal((10, 7), (deals.SizeOf(row), deals.Among(clean).SizeOf(row))));
        Assert.All(Enumerable.Range(0, 20), trial => Assert.InRange(Enumerable.Range(1, 200).Count(row => deals.Has(row, trial)), 30, 180));
    }
}
