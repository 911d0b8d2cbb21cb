using Lims.Contracts.Events;

namespace Lims.Statistics.Core.Families;

/// <summary>Several families under the same draws. Each draw's smallest p over the families is itself ranked among the draws'.</summary>
internal sealed class FamilyTest
{
    private readonly Dictionary<Family, double[]> sorted = [];
    private readonly Dictionary<Family, int> observedRanks = [];

    /// <summary>For each draw, how many draws reach its mass in the family where that is fewest.</summary>
    private readonly int[] bestRanks;

    /// <param name="masses">Of each family under each draw; the first is as observed.</param>
    public FamilyTest(IReadOnlyDictionary<Family, double[]> masses)
    {
        Masses = masses;
        bestRanks = [.. masses.Values.First().Select(_ => int.MaxValue)];
        foreach (var (family, draws) in masses) Rank(family, draws);
    }

    public IReadOnlyDictionary<Family, double[]> Masses { get; }

    public double P => (double)bestRanks.Count(rank => rank <= bestRanks[0]) / bestRanks.Length;

    /// <summary>The family with the smallest p. Of two that no draw reaches, the one that is further beyond its draws.</summary>
    public Family Leading => Masses.Keys.OrderBy(PIn).ThenByDescending(family => Masses[family][0] / sorted[family][(int)(0.95 * bestRanks.Length)]).First();

    public double PIn(Family family) => (double)observedRanks[family] / bestRanks.Length;

    /// <summary>The mass that a family would have to pass for a p of at most <paramref name="level"/>, if the draws stayed as they are.</summary>
    public double CriticalMass(Family family, double level)
    {
        var allowed = Math.Clamp((int)((level * bestRanks.Length) + 1e-9), 1, bestRanks.Length - 1);
        var rank = bestRanks.Order().ElementAt(allowed) - 1;
        return sorted[family][^Math.Max(rank, 1)];
    }

    private void Rank(Family family, double[] draws)
    {
        var (ascending, rows) = (sorted[family] = [.. draws], Enumerable.Range(0, draws.Length).ToArray());
        Array.Sort(ascending, rows);
        for (int place = 0, firstEqual = 0; place < ascending.Length; place++)
        {
            // The margin keeps a draw that equals another, but for rounding, from counting as smaller.
            while (ascending[firstEqual] < ascending[place] - (1e-12 * Math.Abs(ascending[place]))) firstEqual++;
            var atLeastAsLarge = ascending.Length - firstEqual;
            bestRanks[rows[place]] = Math.Min(bestRanks[rows[place]], atLeastAsLarge);
            if (rows[place] == 0) observedRanks[family] = atLeastAsLarge;
        }
    }
}
