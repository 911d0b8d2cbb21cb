using Lims.Contracts.Events;
using MathNet.Numerics;
using MathNet.Numerics.LinearAlgebra;

namespace Lims.Statistics.Core.Studies;

/// <summary>A grouping of the observations, coded so that its effects sum to zero, as type III tests need.</summary>
internal sealed record Factor(string Name, IReadOnlyList<string> Values)
{
    public IReadOnlyList<string> Levels { get; } = [.. Values.Distinct().OrderBy(level => level.Length).ThenBy(level => level, StringComparer.Ordinal)];

    public double[] Code(string level) => [.. Levels.SkipLast(1).Select(other => level == other ? 1.0 : level == Levels[^1] ? -1 : 0)];
}

/// <summary>One or two factors on one or several outcomes. Groups may be of any sizes.</summary>
internal sealed class LinearModel
{
    private const double Dust = 1e-10;

    private readonly IReadOnlyList<Factor> factors;
    private readonly List<(string Name, int First, int Count)> terms = [];
    private readonly Matrix<double> inverse;
    private readonly Matrix<double> weights;
    private readonly Matrix<double> error;
    private readonly Vector<double> sizes;

    private LinearModel(IReadOnlyList<Factor> factors, bool interaction, Matrix<double> design, Matrix<double> outcomes)
    {
        this.factors = factors;
        foreach (var factor in factors) terms.Add((factor.Name, 1 + terms.Sum(term => term.Count), factor.Levels.Count - 1));
        if (interaction) terms.Add(($"{factors[0].Name} × {factors[1].Name}", 1 + terms.Sum(term => term.Count), terms[0].Count * terms[1].Count));
        inverse = design.TransposeThisAndMultiply(design).Inverse();
        weights = inverse * design.TransposeThisAndMultiply(outcomes);
        var residuals = outcomes - (design * weights);
        (error, sizes, ErrorDf) =
            (residuals.TransposeThisAndMultiply(residuals), outcomes.PointwisePower(2).ColumnSums(), design.RowCount - design.ColumnCount);
    }

    public int ErrorDf { get; }

    /// <summary>Null where the factors cannot be told apart, or leave no freedom for error.</summary>
    public static LinearModel? Fit(IReadOnlyList<Factor> factors, bool interaction, IEnumerable<IEnumerable<double>> outcomes)
    {
        var design = Matrix<double>.Build.DenseOfRows(Enumerable.Range(0, factors[0].Values.Count).Select(row =>
        {
            var codes = factors.Select(factor => factor.Code(factor.Values[row])).ToList();
            return codes.SelectMany(code => code).Prepend(1).Concat(interaction ? codes[0].SelectMany(a => codes[1].Select(b => a * b)) : []);
        }));
        return design.RowCount > design.ColumnCount && IsRegular(design.TransposeThisAndMultiply(design))
            ? new(factors, interaction, design, Matrix<double>.Build.DenseOfRows(outcomes))
            : null;
    }

    public static double FTail(double f, double df, double errorDf) => SpecialFunctions.BetaRegularized(errorDf / 2, df / 2, errorDf / (errorDf + (df * f)));

    /// <summary>Whether an outcome varies within its groups; if not, nothing can be tested on it.</summary>
    public bool Varies(int outcome) => error[outcome, outcome] > Dust * Dust * sizes[outcome];

    public IEnumerable<FTest> Anova(int outcome, string name) => terms.Select(term =>
    {
        var squares = Math.Max(0, Hypothesis(term.First, term.Count)[outcome, outcome]);
        var f = squares / term.Count / (error[outcome, outcome] / ErrorDf);
        return new FTest(name, term.Name, squares, term.Count, ErrorDf, f, FTail(f, term.Count, ErrorDf));
    });

    /// <summary>Each pair of a factor's marginal means, which weigh the other factor's levels alike.</summary>
    public IEnumerable<Contrast> Comparisons(int outcome) => factors.Zip(terms).SelectMany(pair =>
    {
        var (factor, term) = pair;
        var pairs = factor.Levels.SelectMany((first, i) => factor.Levels.Take(i).Select(second => (first, second))).ToList();
        return pairs.Select(levels =>
        {
            var row = Vector<double>.Build.Dense(inverse.RowCount);
            row.SetSubVector(
                term.First, term.Count, Vector<double>.Build.Dense(factor.Code(levels.first)) - Vector<double>.Build.Dense(factor.Code(levels.second)));
            var (difference, variance) = (row * weights.Column(outcome), row * inverse * row * error[outcome, outcome] / ErrorDf);
            return new Contrast(term.Name, levels.first, levels.second, difference, Math.Sqrt(variance),
                Math.Min(1, pairs.Count * FTail(difference * difference / variance, 1, ErrorDf)));
        });
    });

    /// <summary>Pillai's trace for each term; null where the outcomes depend on each other, or outnumber the freedom for error.</summary>
    public IReadOnlyList<MultivariateTest>? Manova() => ErrorDf < error.RowCount || !IsRegular(error) ? null : [.. terms.Select(term =>
    {
        var hypothesis = Hypothesis(term.First, term.Count);
        var (pillai, outcomes) = (Math.Max(0, (hypothesis + error).Solve(hypothesis).Trace()), error.RowCount);
        var s = Math.Min(outcomes, term.Count);
        var (df, errorDf) = (s * (Math.Abs(outcomes - term.Count) + s), s * (ErrorDf - outcomes + s));
        var f = pillai / (s - pillai) * errorDf / df;
        return new MultivariateTest(term.Name, pillai, f, df, errorDf, FTail(f, df, errorDf));
    })];

    /// <summary>One within-subject factor, whose levels are the outcomes; null where its differences do not vary.</summary>
    public static RepeatedMeasures? Repeated(IReadOnlyList<IReadOnlyList<double>> outcomes)
    {
        var (n, k) = (outcomes.Count, outcomes[0].Count);
        var within = Matrix<double>.Build.DenseOfRows(outcomes.Select(row => row.Select(value => value - row.Average())));
        var means = within.ColumnSums() / n;
        var residuals = within.MapIndexed((_, column, value) => value - means[column], Zeros.Include);
        var spread = residuals.TransposeThisAndMultiply(residuals);
        if (n < 2 || spread.Trace() <= Dust * Dust * (1 + within.FrobeniusNorm())) return null;

        var (df, errorDf) = (k - 1, (n - 1) * (k - 1));
        var f = n * (means * means) / df / (spread.Trace() / errorDf);
        var epsilon = Math.Pow(spread.Trace() / spread.FrobeniusNorm(), 2) / df;
        return new(f, df, errorDf, FTail(f, df, errorDf), epsilon, FTail(f, epsilon * df, epsilon * errorDf));
    }

    private static bool IsRegular(Matrix<double> matrix) => matrix.Svd(computeVectors: false).S is var values && values[^1] > Dust * values[0];

    private Matrix<double> Hypothesis(int first, int count)
    {
        var own = weights.SubMatrix(first, count, 0, weights.ColumnCount);
        return own.TransposeThisAndMultiply(inverse.SubMatrix(first, count, first, count).Solve(own));
    }
}
