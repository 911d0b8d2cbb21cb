using Lims.Signals;

namespace Lims.Statistics.Core.Evoked;

/// <summary>Flip 0 is the data as observed. A score is a test's count of significant points, or their longest run.</summary>
internal sealed record FlipOutcomes(double[] Masses, int[] Scores, int Tests)
{
    public ReadOnlySpan<int> ScoresOf(int flip) => Scores.AsSpan(flip * Tests, Tests);

    public int Flips => Masses.Length - 1;

    // The margin keeps a flip that equals the observed data, but for rounding, from counting as smaller.
    public int AtLeastAsLarge => Array.FindAll(Masses, mass => mass >= Masses[0] * (1 - 1e-12)).Length - 1;

    public double P => (1.0 + AtLeastAsLarge) / (1 + Flips);
}

/// <summary>The sign-flip permutation test. Each flip adds up its points in order, so the outcome is the same on any number of threads.</summary>
internal sealed class SignFlips(TrialSets flips)
{
    /// <param name="differences">[test, point, trial].</param>
    /// <param name="criticalTSquared">For each test and point.</param>
    /// <param name="inStatistic">For each test, whether it adds to the mass.</param>
    public FlipOutcomes Run(Tensor differences, double[] criticalTSquared, bool inARow, bool[] inStatistic)
    {
        var (tests, points) = (differences.Shape[0], differences.Shape[1]);
        var trials = flips.Trials;
        ArgumentOutOfRangeException.ThrowIfNotEqual(differences.Shape[2], trials);
        var outcomes = new FlipOutcomes(new double[flips.Rows], new int[checked(flips.Rows * tests)], tests);
        flips.InParallel((first, end) =>
        {
            var tally = new FlipTally(flips.Between(first, end), flips.BytesPerRow, trials, inARow);
            for (var test = 0; test < tests; test++)
            {
                AllCores.StopIfAsked();
                tally.Test(
                    differences.Values.AsSpan(test * points * trials, points * trials), criticalTSquared.AsSpan(test * points, points), inStatistic[test]);
                tally.CopyScores(outcomes.Scores.AsSpan((first * tests) + test), stride: tests);
            }
            tally.Masses.CopyTo(outcomes.Masses, first);
        });
        return outcomes;
    }
}
