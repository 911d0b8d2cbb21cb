using Lims.Statistics.Core.Evoked;

namespace Lims.Statistics.Core.Studies;

/// <summary>How often something happened, with a 95% interval that treats people, not decisions, as independent. One person gives no interval.</summary>
internal sealed record PersonRate(int Hits, int Decisions, int People, double Rate, double? Low, double? High)
{
    /// <summary>Wilson's interval, on as many independent decisions as would give the variance seen between people.</summary>
    public static PersonRate Of(IEnumerable<(int Person, bool Hit)> decisions)
    {
        var people = decisions.GroupBy(d => d.Person).Select(own => (Hits: own.Count(d => d.Hit), Count: own.Count())).ToList();
        var (hits, count, k) = (people.Sum(p => p.Hits), people.Sum(p => p.Count), people.Count);
        var rate = (double)hits / count;
        if (k < 2) return new(hits, count, k, rate, null, null);

        var variance = people.Sum(p => Math.Pow(p.Hits - (rate * p.Count), 2)) * k / (k - 1) / count / count;
        // With no hit, or no miss, the variance says nothing, and each person counts once.
        var n = hits == 0 || hits == count ? k : Math.Clamp(rate * (1 - rate) / variance, k, count);
        var z2 = PairedT.CriticalTSquared(0.05, k - 1);
        var (centre, reach) = (rate + (z2 / (2 * n)), Math.Sqrt(z2 * ((rate * (1 - rate) / n) + (z2 / (4 * n * n)))));
        return new(hits, count, k, rate, Math.Max(0, (centre - reach) / (1 + (z2 / n))), Math.Min(1, (centre + reach) / (1 + (z2 / n))));
    }
}
