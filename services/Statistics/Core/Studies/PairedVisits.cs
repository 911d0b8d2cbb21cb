using Lims.Contracts;
using Lims.Contracts.Events;
using Lims.Statistics.Core.Evoked;
using MathNet.Numerics.Distributions;
using MathNet.Numerics.Statistics;

namespace Lims.Statistics.Core.Studies;

/// <summary>One person's aggregate factor, exposed less off.</summary>
/// <param name="ExposedFirst">Null where the visits have no numbers, or alternate.</param>
internal sealed record VisitDifference(double Value, bool? ExposedFirst);

/// <summary>The paired contrast of a cointegration study, with the order of the visits and a test of equivalence.</summary>
internal static class PairedVisits
{
    private const double Alpha = 0.05, Dust = 1e-12;

    /// <param name="exposure">Null for any.</param>
    public static List<VisitDifference> Differences(IEnumerable<StudyEntry> entries, string? exposure) =>
    [
        .. from person in entries.GroupBy(entry => entry.Subject)
           let off = person.Where(entry => entry.Exposure == StudyEntry.Unexposed).ToList()
           let exposed = person.Except(off).Where(entry => (exposure ?? entry.Exposure) == entry.Exposure).ToList()
           where off.Count > 0 && exposed.Count > 0
           let exposedFirst = AllBefore(exposed, off) ? true : AllBefore(off, exposed) ? false : (bool?)null
           select new VisitDifference(exposed.Average(Aggregate) - off.Average(Aggregate), exposedFirst),
    ];

    /// <summary>Null where the people are too few, or their differences do not vary.</summary>
    public static PairedContrast? Contrast(string exposure, List<VisitDifference> people)
    {
        double[] differences = [.. people.Select(person => person.Value)];
        if (differences.Length < 2 || differences.StandardDeviation() < Dust) return null;
        var (mean, error) = (differences.Average(), differences.StandardDeviation() / Math.Sqrt(differences.Length));
        var reach = error * Math.Sqrt(PairedT.CriticalTSquared(Alpha, differences.Length - 1));
        return new(exposure, differences.Length, mean, mean - reach, mean + reach, mean / error, PairedT.P(differences), new Wilcoxon(differences).P);
    }

    /// <summary>The same with order and equivalence. Differences that are all 0 are no contrast, though they cannot show equivalence.</summary>
    public static PairedContrast? Examined(string exposure, List<VisitDifference> people, double? margin)
    {
        if (people.Count >= 2 && people.TrueForAll(person => Math.Abs(person.Value) < Dust)) return new(exposure, people.Count, 0, 0, 0, 0, 1, 1);
        if (Contrast(exposure, people) is not { } contrast) return null;
        var error = people.Select(person => person.Value).StandardDeviation() / Math.Sqrt(people.Count);
        Equivalence Within(double most) => new(most, StudentT.CDF(0, 1, people.Count - 1, (Math.Abs(contrast.Difference) - most) / error));
        return contrast with { Order = Order(people), Equivalence = margin is null ? null : Within(margin.Value) };
    }

    /// <param name="alpha">Null where no conclusion is allowed.</param>
    public static string Sentence(PairedContrast all, double? alpha)
    {
        var figures = $"{all.Difference:+0.000;-0.000;0.000} within {all.People} people (95% interval "
            + $"{all.Low:0.000} to {all.High:0.000}, paired p = {Words.P(all.P)}).";
        if (alpha is null) return $"So far the aggregate cointegration factor, exposed less off, is {figures}";
        var verb = all.P > alpha ? "did not significantly change" : all.Difference > 0 ? "raised" : "lowered";
        string?[] sentences =
        [
            $"Exposure {verb} the aggregate cointegration factor: {figures}",
            all.Equivalence is { } same
                ? $"A change of {same.Margin} or more is {(same.P <= alpha ? "" : "not ")}ruled out (equivalence p = {Words.P(same.P)})."
                : null,
            all.P <= alpha ? OrderDoubt(all.Order, alpha.Value) : null,
        ];
        return string.Join(' ', sentences.OfType<string>());
    }

    private static string? OrderDoubt(VisitOrder? order, double alpha) => order switch
    {
        null => null,
        { ExposedFirst: 0, OffFirst: 0 } => "But the order of the visits is not on record, and could explain it.",
        { P: null } => "But too few had their visits in the other order to tell exposure from the order of the visits.",
        _ => order.P > alpha ? $"But it is not significant once the order of the visits is allowed for (p = {Words.P(order.P.Value)})." : null,
    };

    /// <summary>The two-period crossover analysis of Hills and Armitage.</summary>
    private static VisitOrder Order(List<VisitDifference> people)
    {
        double[] Group(bool exposedFirst) => [.. people.Where(person => person.ExposedFirst == exposedFirst).Select(person => person.Value)];
        var (early, late) = (Group(true), Group(false));
        var counts = new VisitOrder(early.Length, late.Length, null, null, null, null);
        var degrees = early.Length + late.Length - 2;
        if (early.Length == 0 || late.Length == 0 || degrees < 1) return counts;

        var pooled = ((early.PopulationVariance() * early.Length) + (late.PopulationVariance() * late.Length)) / degrees;
        var variance = pooled * ((1.0 / early.Length) + (1.0 / late.Length)) / 4;
        if (variance < Dust * Dust) return counts;
        var (effect, period) = ((late.Average() + early.Average()) / 2, (late.Average() - early.Average()) / 2);
        double P(double estimate) => PairedT.P(estimate * estimate / variance, degrees);
        return counts with { Difference = effect, P = P(effect), Period = period, PeriodP = P(period) };
    }

    private static bool AllBefore(List<StudyEntry> some, List<StudyEntry> others) =>
        some.TrueForAll(one => others.TrueForAll(other => one.Detail?.Visit < other.Detail?.Visit));

    private static double Aggregate(StudyEntry entry) => entry.Factors!.Average();
}
