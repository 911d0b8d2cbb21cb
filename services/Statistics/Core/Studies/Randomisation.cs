using Lims.Signals;

namespace Lims.Statistics.Core.Studies;

/// <summary>One-sided tests in which a person is the unit. Values are sorted first, so that neither names nor order move a p.</summary>
internal static class Randomisation
{
    private const int MostPeopleExact = 16;
    private const ulong Seed = 1;
    private const double Slack = 1e-9;

    /// <summary>That the values lie above 0. All patterns of signs are tried where the people are few.</summary>
    /// <param name="draws">Where they are more; by default 99,999, or 9,999 for over 200 people.</param>
    public static double SignFlipP(IEnumerable<double> values, int? draws = null)
    {
        double[] sorted = [.. values.Order()];
        var isExact = sorted.Length <= MostPeopleExact && !(1 << sorted.Length > draws);
        var (others, random) = (isExact ? (1 << sorted.Length) - 1 : draws ?? DrawsFor(sorted.Length), new SplitMix64(Seed));
        var atLeast = 1;
        for (var draw = 1; draw <= others; draw++)
        {
            // Flipping lowers the sum by twice what was flipped.
            var (flipped, bits) = (0.0, (ulong)draw);
            for (var person = 0; person < sorted.Length; person++, bits >>= 1)
            {
                if (!isExact && person % 64 == 0) bits = random.Next();
                flipped += (bits & 1) * sorted[person];
            }
            if (flipped <= Slack) atLeast++;
        }
        return atLeast / (others + 1.0);
    }

    /// <summary>That y rises with x, by dealing the y's to the people at random.</summary>
    public static double PermutationP(IEnumerable<(double X, double Y)> people)
    {
        var sorted = people.Order().ToList();
        var (x, y) = (sorted.Select(one => one.X).ToArray(), sorted.Select(one => one.Y).ToArray());
        var (observed, draws, random) = (Sums.Dot(x, y), DrawsFor(x.Length), new SplitMix64(Seed));
        var atLeast = 1;
        for (var draw = 0; draw < draws; draw++)
        {
            for (var place = y.Length - 1; place > 0; place--)
            {
                var other = (int)(random.Uniform() * (place + 1));
                (y[place], y[other]) = (y[other], y[place]);
            }
            if (Sums.Dot(x, y) >= observed - Slack) atLeast++;
        }
        return atLeast / (draws + 1.0);
    }

    private static int DrawsFor(int people) => people <= 200 ? 99_999 : 9_999;
}
