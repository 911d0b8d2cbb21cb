using Lims.Contracts;
using Lims.Contracts.Events;
using Lims.Contracts.Protocols;
using Lims.Signals;
using Lims.Statistics.Core.Evoked;
using MathNet.Numerics.Statistics;

namespace Lims.Statistics.Core.Studies;

/// <summary>The test over people, for protocols with a verdict section, and what stands beside it.</summary>
internal static class OverPeople
{
    public static PeopleResult Run(EvokedProtocol protocol, IReadOnlyList<StudyEntry> entries, double? alpha)
    {
        var people = entries.GroupBy(entry => entry.Subject).ToList();
        var tests = Tests([.. people.Select(person => person.SelectMany(entry => entry.Detail!.Scores))]);
        if (tests.MinBy(test => test.AdjustedP) is not { } best) return new(people.Count, null, "No recording has a block with the field on.");

        var (share, responders) = Prevalence.Of(people, protocol.Permutation.Alpha, protocol.Verdict!.Sensitivity.Power);
        string?[] sentences = [Conclusion(people.Count, tests, best, alpha), Prevalence.Sentence(share, responders, people.Count)];
        return new(people.Count, best.AdjustedP, string.Join(' ', sentences))
        {
            Tests = tests,
            Prevalence = share,
            Responders = responders,
            Trend = StrengthTrend.Of(people),
            Agreement = Intraclass.Of([.. people.Select(RepeatedVisits).OfType<(double, double)>()]),
        };
    }

    /// <summary>For each strength and stimulus, each person's mean gain under sign flips; then Holm's correction over all of them.</summary>
    public static List<PeopleTest> Tests(IReadOnlyList<IEnumerable<FieldAndSham>> people, int? draws = null)
    {
        var cells = people.SelectMany(person => person.GroupBy(block => (block.Strength, block.Stimulus)))
            .GroupBy(own => own.Key)
            .OrderBy(cell => Level.TryParse(cell.Key.Strength, out _)?.Value)
            .ThenBy(cell => cell.Key.Strength, StringComparer.Ordinal)
            .ThenBy(cell => cell.Key.Stimulus);
        var tests = cells.Select(cell =>
        {
            double[] gains = [.. cell.Select(own => own.Average(EvidenceScores.Gain))];
            var withSham = cell.Count(own => own.All(block => block.ShamP.Count > 0));
            var (mean, reach) = (gains.Average(), draws is null ? Reach(gains) : null);
            var p = Randomisation.SignFlipP(gains, draws);
            return new PeopleTest(cell.Key.Strength, cell.Key.Stimulus, gains.Length, withSham, mean, mean - reach, mean + reach, p, p);
        }).ToList();
        return [.. tests.Zip(Holm.Adjust([.. tests.Select(test => test.P)]), (test, adjusted) => test with { AdjustedP = adjusted })];
    }

    private static double? Reach(double[] gains) =>
        gains.Length < 2 ? null : gains.StandardDeviation() * Math.Sqrt(PairedT.CriticalTSquared(0.05, gains.Length - 1) / gains.Length);

    private static string Conclusion(int people, List<PeopleTest> tests, PeopleTest best, double? alpha)
    {
        var (over, p) = ($"Over {Words.People(people)}", Words.P(best.AdjustedP));
        if (alpha is null) return $"{over} so far, the smallest corrected p is {p}.";
        var hasSham = tests.Exists(test => test.WithSham > 0);
        if (best.AdjustedP <= alpha)
        {
            var places = tests.Where(test => test.AdjustedP <= alpha).Select(test => $"{Place(test)} (corrected p = {Words.P(test.AdjustedP)})");
            return $"{over}, the EEG {(hasSham ? "responded more to the field than to the sham" : "responded")} at {Words.List(places)}.";
        }
        var isHopeless = tests.Count * Math.Pow(2, -tests.Max(test => test.People)) > alpha;
        return $"{over}, no response {(hasSham ? "beyond the sham's " : "")}was shown (smallest corrected p = {p}, threshold {alpha})."
            + (isHopeless ? " With so few, no p could have reached the threshold." : "");
    }

    private static string Place(PeopleTest test) => $"the {test.Stimulus.Name()}{(test.Strength == FieldAndSham.NotStated ? "" : $" of {test.Strength}")}";

    /// <summary>The mean gain of the first two recordings that share a strength.</summary>
    private static (double, double)? RepeatedVisits(IEnumerable<StudyEntry> person)
    {
        var visits = person.OrderBy(entry => entry.Detail!.Visit).SelectMany(entry => entry.Detail!.Scores.GroupBy(block => block.Strength));
        var repeated = visits.GroupBy(visit => visit.Key, visit => visit.Average(EvidenceScores.Gain)).FirstOrDefault(same => same.Count() > 1);
        return repeated is null ? null : (repeated.First(), repeated.ElementAt(1));
    }
}
