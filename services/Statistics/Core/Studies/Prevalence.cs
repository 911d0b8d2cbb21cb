using Lims.Contracts;
using Lims.Contracts.Events;
using MathNet.Numerics.Distributions;

namespace Lims.Statistics.Core.Studies;

/// <summary>The share of people who respond, after Ince, Paton, Kay and Schyns (2021), from Clopper and Pearson's interval for their count.</summary>
internal static class Prevalence
{
    private const double Tail = 0.025;

    public static (double Share, PrevalenceBounds Bounds) Of(IReadOnlyList<IEnumerable<StudyEntry>> people, double alpha, double power)
    {
        var count = people.Count(person => EvokedPooling.Responds(person.SelectMany(entry => entry.Cascades), alpha));
        var inSham = people.Count(person => Holm.Adjust([.. ShamPs(person)]).Any(p => p <= alpha));

        // A recording's bounds hold for its own verdict, so the upper bound counts whoever has one that is not null.
        var silent = people.Where(person => person.All(entry => entry.Detail!.Bounds is not null)).ToList();
        var sizes = silent.SelectMany(person => person.First().Detail!.Bounds!).GroupBy(bound => bound.Kind).Select(Largest).OfType<ResponseBound>().ToList();
        var (low, high) = (Interval(count, people.Count).Low, Interval(people.Count - silent.Count, people.Count).High);
        double? most = sizes.Count == 0 || power <= alpha ? null : Share(high, alpha, power);
        return (Share((double)count / people.Count, alpha, 1), new(count, inSham, Share(low, alpha, 1), most, sizes));
    }

    public static (double Low, double High) Interval(int hits, int of) =>
        (hits == 0 ? 0 : Beta.InvCDF(hits, of - hits + 1, Tail), hits == of ? 1 : Beta.InvCDF(hits + 1, of - hits, 1 - Tail));

    public static string Sentence(double share, PrevalenceBounds bounds, int people) =>
        $"By their own tests, {bounds.Count} of {people} respond{(bounds.InSham > 0 ? $", and {bounds.InSham} in the sham" : "")}: "
        + $"a prevalence of {Words.Percent(share)} (at least {Words.Percent(bounds.Low)}"
        + (bounds.High < 1 ? $"; at most {Words.Percent(bounds.High.Value)} for {Words.List(bounds.Sizes.Select(SensitivityBounded.Describe), "or")})." : ").");

    private static double Share(double significant, double alpha, double power) => Math.Clamp((significant - alpha) / (power - alpha), 0, 1);

    /// <summary>Each field block of a recording names the same shams.</summary>
    private static IEnumerable<double> ShamPs(IEnumerable<StudyEntry> person) =>
        person.SelectMany(entry => entry.Detail!.Scores.DistinctBy(block => block.Stimulus)).SelectMany(block => block.ShamP);

    /// <summary>The size that every one of these people would have shown; null where one would have shown none.</summary>
    private static ResponseBound? Largest(IGrouping<ResponseKind, ResponseBound> bounds) =>
        bounds.Any(bound => bound.Strength is null) ? null : new(bounds.Key, bounds.Max(bound => bound.Strength), bounds.Max(bound => bound.Microvolts));
}
