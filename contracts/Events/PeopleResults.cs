using Lims.Contracts.Protocols;

namespace Lims.Contracts.Events;

/// <summary>A test in which each person counts once.</summary>
/// <param name="P">The smallest after correction; null where nothing could be tested.</param>
public sealed record PeopleResult(int People, double? P, string Summary)
{
    /// <summary>The threshold for this p; null between a plan's looks, where no conclusion is allowed.</summary>
    public double? Alpha { get; init; }

    public bool Significant { get; init; }

    /// <summary>Whether the planned number of people has not been reached.</summary>
    public bool Interim { get; init; }

    /// <summary>The planned interim looks that were reached.</summary>
    public IReadOnlyList<LookTaken> Looks { get; init; } = [];

    public IReadOnlyList<PeopleTest> Tests { get; init; } = [];

    /// <summary>The estimated share of people with a response.</summary>
    public double? Prevalence { get; init; }

    public PrevalenceBounds? Responders { get; init; }

    public Trend? Trend { get; init; }

    /// <summary>Between a person's first two visits at one strength.</summary>
    public Agreement? Agreement { get; init; }

    /// <summary>Under a cointegration protocol.</summary>
    public PairedContrast? Contrast { get; init; }
}

public sealed record LookTaken(int People, double Alpha, double? P, bool Significant);

/// <summary>One strength and stimulus. A gain is the normal score of the field's p less that of the sham's; its interval is of 95%.</summary>
public sealed record PeopleTest(string Strength, Epoch Stimulus, int People, int WithSham, double Gain, double? Low, double? High, double P, double AdjustedP);

/// <summary>The 95% interval of the prevalence. The upper bound holds only for responses of these sizes, and is null where there are none.</summary>
/// <param name="Count">The people who have a response by their own verdict.</param>
/// <param name="InSham">The people whose sham is significant by the same test.</param>
public sealed record PrevalenceBounds(int Count, int InSham, double Low, double? High, IReadOnlyList<ResponseBound> Sizes);

/// <summary>The change of the gain from one strength to the next. The p is one-sided, and not corrected.</summary>
public sealed record Trend(bool WithinPeople, int People, IReadOnlyList<string> Strengths, double Slope, double P);

/// <summary>The one-way intraclass correlation of paired measurements, with its 95% interval.</summary>
public sealed record Agreement(int Pairs, double Correlation, double Low, double High);

/// <summary>One stimulus of one field block, with the p of the same stimulus in each sham block.</summary>
public sealed record FieldAndSham(string Strength, Epoch Stimulus, double FieldP, IReadOnlyList<double> ShamP)
{
    internal const string NotStated = "not stated";
}

/// <summary>The paired contrast apart from the order of the visits, as in a crossover trial. Its figures need both orders.</summary>
/// <param name="Period">What a later visit adds by itself.</param>
public sealed record VisitOrder(int ExposedFirst, int OffFirst, double? Difference, double? P, double? Period, double? PeriodP);

/// <summary>Two one-sided tests that the difference lies within the margin.</summary>
public sealed record Equivalence(double Margin, double P);

/// <summary>What the factor is worth, over a study's recordings.</summary>
/// <param name="SplitHalf">Between the factors of odd and of even trials.</param>
public sealed record FactorReliability(int Recordings, double MeanFactor, double? MeanWithShiftedCues, double MeanOfHalves, Agreement? SplitHalf);
