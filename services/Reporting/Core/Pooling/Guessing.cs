using Lims.Contracts.Events;
using Lims.Reporting.Core.Rows;
using MathNet.Numerics.Distributions;

namespace Lims.Reporting.Core.Pooling;

/// <summary>Tests the subjects' guesses of the order against chance.</summary>
internal static class Guessing
{
    /// <summary>A draw that spans several visits counts once, with the guess of its last.</summary>
    public static BlindCheck? Check(IEnumerable<AnalysisRow> analyses)
    {
        var draws = analyses.OrderBy(analysis => analysis.Since, StringComparer.Ordinal).Select(analysis => analysis.Terms.Draw).OfType<GuessedDraw>()
            .GroupBy(draw => draw.Commitment, (_, visits) => visits.LastOrDefault(draw => draw.IsRight is not null))
            .ToList();
        var guesses = draws.OfType<GuessedDraw>().ToList();
        if (guesses.Count == 0) return draws.Count == 0 ? null : new(draws.Count, 0, 0, 0, null, null);
        var right = guesses.Count(guess => guess.IsRight is true);
        var counts = Distribution(guesses.Select(guess => guess.Chance));
        var p = Math.Min(1, 2 * Math.Min(counts[right..].Sum(), counts[..(right + 1)].Sum()));
        var most = right == guesses.Count ? 1 : Beta.InvCDF(right + 1, guesses.Count - right, 0.975);
        return new(draws.Count, guesses.Count, right, guesses.Sum(guess => guess.Chance), p, Math.Round(most, 6));
    }

    /// <summary>The chance of each number of right guesses, where each guess has a chance of its own.</summary>
    private static double[] Distribution(IEnumerable<double> chances) => chances.Aggregate<double, double[]>(
        [1],
        (counts, chance) => [.. counts.Append(0).Zip(counts.Prepend(0), (same, oneFewer) => (same * (1 - chance)) + (oneFewer * chance))]);
}
