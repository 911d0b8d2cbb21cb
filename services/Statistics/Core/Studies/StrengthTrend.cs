using Lims.Contracts;
using Lims.Contracts.Events;
using Lims.Signals;

namespace Lims.Statistics.Core.Studies;

/// <summary>Whether the gain rises with the rank of the strength: within people where most had several strengths, and else between them.</summary>
internal static class StrengthTrend
{
    /// <summary>Null without two strengths of one kind of field.</summary>
    public static Trend? Of(IReadOnlyList<IEnumerable<StudyEntry>> people)
    {
        var blocks = people.Select(person => person.SelectMany(entry => entry.Detail!.Scores).ToList()).ToList();
        var levels = blocks.SelectMany(own => own).Select(block => block.Strength).Distinct()
            .Select(name => (Name: name, Level: Level.TryParse(name, out _)))
            .Where(one => one.Level is not null)
            .OrderBy(one => one.Level!.Value)
            .ToList();
        if (levels.Count < 2 || levels.DistinctBy(one => one.Level!.Quantity).Count() > 1) return null;

        var strengths = levels.ConvertAll(one => one.Name);
        var points = blocks.Select(own => Points(own, strengths)).Where(own => own.Count > 0).ToList();
        var slopes = points.Where(own => own.Count > 1).Select(Slope).ToList();
        if (2 * slopes.Count >= points.Count) return new(true, slopes.Count, strengths, slopes.Average(), Randomisation.SignFlipP(slopes));

        var means = points.ConvertAll(own => (X: own.Average(point => point.X), Y: own.Average(point => point.Y)));
        return means.DistinctBy(mean => mean.X).Count() < 2 ? null : new(false, means.Count, strengths, Slope(means), Randomisation.PermutationP(means));
    }

    private static List<(double X, double Y)> Points(List<FieldAndSham> own, List<string> strengths) =>
        [.. own.GroupBy(block => strengths.IndexOf(block.Strength)).Where(same => same.Key >= 0).Select(same => (same.Key, same.Average(EvidenceScores.Gain)))];

    private static double Slope(List<(double X, double Y)> points)
    {
        var centre = points.Average(point => point.X);
        return points.Sum(point => (point.X - centre) * point.Y) / points.Sum(point => Math.Pow(point.X - centre, 2));
    }
}
