using Lims.Contracts.Protocols;
using Lims.Contracts.Trail;

namespace Lims.Contracts.Events;

public sealed record StudyEffect(string Lead, Condition Condition, double MagnitudePercent, double LatencyMs, double DurationMs)
{
    /// <summary>Where it both rises and falls, each as an effect of its own; null otherwise.</summary>
    public IReadOnlyList<StudyEffect>? Parts { get; init; }

    internal IReadOnlyList<StudyEffect> Apart => Parts ?? [this];
}

/// <summary>The rule's count on the voltage itself: the leads that passed it, and how many did on the sham blocks.</summary>
public sealed record LinearTests(IReadOnlyList<string> Passed, int ShamTests, int ShamPasses);

/// <summary>One stimulus of one field block. <paramref name="Tested"/> names the lead of each test that the cascade made.</summary>
public sealed record StudyCascade(
    Comparison Comparison, string Strength, bool RuleMet, double RuleChanceRate, double P, IReadOnlyList<string> Tested, IReadOnlyList<StudyEffect> Effects,
    int ShamTests, int ShamPasses)
{
    /// <summary>Null where recurrence alone decides.</summary>
    public VerdictOutcome? Outcome { get; init; }

    /// <summary>Null where the published method was not run, and in the results of release 1.0.</summary>
    public LinearTests? Linear { get; init; }
}

/// <summary>What one sealed analysis gives to its study: cascades, or an exposure and the leads' factors.</summary>
public sealed record StudyEntry(string Analysis, EventLink Seal, string Subject, Sex? Sex, bool PostHoc, bool Simulated, IReadOnlyList<StudyCascade> Cascades)
{
    public const string Unexposed = "off";

    public string? Exposure { get; init; }

    public IReadOnlyList<double>? Factors { get; init; }

    public DcEntry? Dc { get; init; }

    /// <summary>Null in results that have no <see cref="StudyConduct"/>.</summary>
    public EntryDetail? Detail { get; init; }
}

/// <summary>What the tests over people need of one analysis.</summary>
/// <param name="Bounds">What a null result rules out.</param>
/// <param name="Trials">How many were averaged, under a cointegration protocol.</param>
public sealed record EntryDetail(int? Visit, IReadOnlyList<FieldAndSham> Scores, IReadOnlyList<ResponseBound>? Bounds, int? Trials, FactorsChecked? Checks);

/// <summary>The kind is for programs, and the reason says the same for people.</summary>
public sealed record LeftOut(string Recording, string Subject, string Kind, string Reason);

[Event("study-analysis-requested")]
public sealed record StudyAnalysisRequested(
    FrozenProtocol Protocol, bool Latest, IReadOnlyList<StudyEntry> Entries, IReadOnlyList<LeftOut> LeftOut, IReadOnlyList<Warning> Warnings) : IEvent
{
    /// <summary>Null in the results of release 1.0, which count recordings.</summary>
    public StudyConduct? Conduct { get; init; }

    public string Sentence() =>
        $"Asked for the study's results under {Protocol.Name}, from {Words.Count(Entries.Count, "recording")}; {LeftOut.Count} left out.";
}

/// <summary>Stands for a request that is too large to be an event. The blob holds its JSON, and is kept under the id of the results.</summary>
[Event("large-study-analysis-requested")]
public sealed record LargeStudyAnalysisRequested(BlobRef Request, string Protocol, bool Latest, int Entries, int LeftOut) : IEvent
{
    public string Sentence() => $"Asked for the study's results under {Protocol}, from {Words.Count(Entries, "recording")}; {LeftOut} left out.";
}

/// <summary>A figure that cannot be computed is left out, and a note says why.</summary>
[Event("study-analyzed")]
public sealed record StudyAnalyzed(string Summary, IReadOnlyList<string> Notes, EvokedStudy? Evoked, FactorStudy? Factors) : IEvent
{
    /// <summary>Null where no recording counts in it, and where the request has no <see cref="StudyConduct"/>.</summary>
    public PeopleResult? Primary { get; init; }

    /// <summary>With all that was decided after a result existed; null where nothing was.</summary>
    public PeopleResult? Second { get; init; }

    public DcStudy? Dc { get; init; }

    public string Sentence() => Summary;
}

public sealed record EvokedStudy(
    int ShamTests, int ShamPasses, double? ShamRate, IReadOnlyList<FamilyWise> FamilyWise, IReadOnlyList<Timing> Timing, IReadOnlyList<Responders> Responders)
{
    /// <summary>These are null in the results of release 1.0.</summary>
    public IReadOnlyList<Timing>? TimingByStrength { get; init; }

    public IReadOnlyList<MeanMagnitude>? Magnitudes { get; init; }

    public LinearStudy? Linear { get; init; }
}

/// <summary>The size of the effects in percent, without their signs.</summary>
public sealed record MeanMagnitude(string Group, int Effects, double Percent, double? Sd);

/// <summary>The papers' sham rate and P_FW, for the voltage itself. Only comparisons with an effect are listed.</summary>
public sealed record LinearStudy(int ShamTests, int ShamPasses, double? ShamRate, int Comparisons, IReadOnlyList<FamilyWise> FamilyWise);

public sealed record FamilyWise(string Analysis, string Subject, string Block, Epoch Stimulus, int Tests, int Effects, double? Pfw);

public sealed record Timing(string By, string Group, int Effects, double LatencyMs, double? LatencySd, double DurationMs, double? DurationSd);

/// <summary>
/// How many have a response at onset or offset, by the calibrated p and by the published rule, each beside what chance would give.
/// With a strength, it counts the field blocks of that strength; without, whole recordings.
/// </summary>
public sealed record Responders(string? Strength, int Of, int Calibrated, double CalibratedByChance, double P, int ByRule, double ByRuleByChance);

public sealed record FactorStudy(
    IReadOnlyList<GroupMean> Groups, IReadOnlyList<FTest> Anova, IReadOnlyList<Contrast> Comparisons, IReadOnlyList<MultivariateTest> Manova,
    IReadOnlyList<FTest> ByLead, RepeatedMeasures? AcrossLeads, IReadOnlyList<PairedContrast> Paired, IReadOnlyList<LeadMean> LeadMeans)
{
    public FactorReliability? Reliability { get; init; }
}

public sealed record GroupMean(string Exposure, string Sex, int Recordings, double Mean, double? Sd);

public sealed record LeadMean(string Exposure, string Lead, double Mean);

public sealed record FTest(string Of, string Term, double SumOfSquares, int Df, int ErrorDf, double F, double P);

public sealed record Contrast(string Term, string First, string Second, double Difference, double StandardError, double BonferroniP);

public sealed record MultivariateTest(string Term, double Pillai, double F, double Df, double ErrorDf, double P);

public sealed record RepeatedMeasures(double F, int Df, int ErrorDf, double P, double Epsilon, double GreenhouseGeisserP);

/// <summary>Exposed less off, within each person, with its 95% interval.</summary>
public sealed record PairedContrast(string Exposure, int People, double Difference, double Low, double High, double T, double P, double WilcoxonP)
{
    public VisitOrder? Order { get; init; }

    public Equivalence? Equivalence { get; init; }
}
