using Lims.Contracts;
using Lims.Contracts.Events;
using MathNet.Numerics.Statistics;

namespace Lims.Statistics.Core.Studies;

/// <summary>A study's cointegration factors, by exposure and sex.</summary>
/// <param name="contrastOf">Gives the paired contrast of an exposure's name and its people.</param>
internal sealed class FactorPooling(
    IReadOnlyList<string> leads, IReadOnlyList<StudyEntry> entries, Func<string, List<VisitDifference>, PairedContrast?> contrastOf)
{
    public const string AnyExposure = "any exposure";
    private const double Alpha = 0.05;

    private readonly List<string> notes = [];

    public StudyAnalyzed Run()
    {
        var (factors, rows) = Design();
        var interaction = factors.Count == 2 && EmptyCell(factors[0], factors[1]) is null;
        if (factors.Count == 2 && !interaction)
            notes.Add($"No recording is of {EmptyCell(factors[0], factors[1])}, so the interaction cannot be estimated and is left out.");
        var aggregate = factors.Count == 0 ? null : LinearModel.Fit(factors, interaction, rows.Select(row => new[] { Aggregate(row) }));
        var byLead = aggregate is null ? null : LinearModel.Fit(factors, interaction, rows.Select(row => row.Factors!));
        if (aggregate is null) notes.Add("There is no ANOVA or MANOVA: there are too few groups or recordings, or exposure and sex cannot be told apart.");
        else if (!aggregate.Varies(0)) notes.Add("There is no ANOVA: the aggregate factor does not vary within groups.");
        else notes.Add("The ANOVA and MANOVA count a person's visits as independent, as the published analysis does; the paired contrast does not.");

        var manova = byLead?.Manova();
        if (byLead is not null && manova is null)
            notes.Add($"There is no MANOVA: {leads.Count} leads need more recordings, or some leads' factors follow from the others'.");
        var flat = leads.Where((_, lead) => byLead?.Varies(lead) == false).ToList();
        if (flat.Count > 0) notes.Add($"There is no test for {Words.List(flat)}, whose factor does not vary within groups.");
        var across = LinearModel.Repeated([.. entries.Select(entry => entry.Factors!)]);
        if (across is null) notes.Add("There is no repeated-measures ANOVA: it needs two or more recordings whose leads differ in different ways.");

        var testable = aggregate?.Varies(0) == true ? aggregate : null;
        var study = new FactorStudy(
            Groups(), [.. testable?.Anova(0, "aggregate") ?? []], [.. testable?.Comparisons(0) ?? []], manova ?? [],
            [.. leads.SelectMany((name, lead) => byLead?.Varies(lead) == true ? byLead.Anova(lead, name) : [])], across, [.. Paired()], LeadMeans());
        return new(Summary(study), notes, null, study);
    }

    private static double Aggregate(StudyEntry entry) => entry.Factors!.Average();

    private static string SexOf(StudyEntry entry) => entry.Sex?.Name() ?? "not stated";

    private static string? EmptyCell(Factor a, Factor b) =>
        a.Levels.SelectMany(first => b.Levels.Select(second => (first, second))).Except(a.Values.Zip(b.Values)).Select(cell => $"{cell.Item2} at {cell.Item1}")
            .FirstOrDefault();

    private static string Summary(FactorStudy study) => study.Paired is [var all, ..]
        ? PairedVisits.Sentence(all, Alpha)
        : "The effect of exposure could not be tested within people; see the notes.";

    private (List<Factor> Factors, List<StudyEntry> Rows) Design()
    {
        var withSex = entries.Where(entry => entry.Sex is not null).ToList();
        var bySex = withSex.DistinctBy(entry => entry.Sex).Count() > 1;
        if (!bySex) notes.Add("Sex is not a factor, since fewer than two sexes are on record.");
        else if (withSex.Count < entries.Count)
            notes.Add($"The ANOVA and MANOVA leave out {Words.Count(entries.Count - withSex.Count, "recording")} without a stated sex.");
        var rows = bySex ? withSex : [.. entries];
        Factor[] factors = [new("exposure", [.. rows.Select(row => row.Exposure!)]), new("sex", [.. rows.Select(row => bySex ? SexOf(row) : "")])];
        return ([.. factors.Where(factor => factor.Levels.Count > 1)], rows);
    }

    private IEnumerable<IGrouping<string, StudyEntry>> ByExposure() =>
        entries.GroupBy(entry => entry.Exposure!).OrderBy(group => group.Key != StudyEntry.Unexposed).ThenBy(group => group.Key.Length)
            .ThenBy(group => group.Key, StringComparer.Ordinal);

    private List<GroupMean> Groups() =>
        [.. ByExposure().SelectMany(exposure => exposure.GroupBy(SexOf, Aggregate).OrderBy(sex => sex.Key, StringComparer.Ordinal)
        .Select(sex => new GroupMean(exposure.Key, sex.Key, sex.Count(), sex.Average(), sex.Count() > 1 ? sex.StandardDeviation() : null)))];

    private List<LeadMean> LeadMeans() =>
        [.. ByExposure()
            .SelectMany(exposure => leads.Select((name, lead) => new LeadMean(exposure.Key, name, exposure.Average(entry => entry.Factors![lead]))))];

    private IEnumerable<PairedContrast> Paired()
    {
        var exposures = ByExposure().Select(group => group.Key).Where(exposure => exposure != StudyEntry.Unexposed).ToList();
        foreach (var exposure in exposures.Count == 1 ? exposures : exposures.Prepend(AnyExposure))
        {
            if (contrastOf(exposure, PairedVisits.Differences(entries, exposure == AnyExposure ? null : exposure)) is { } contrast)
            {
                yield return contrast;
                continue;
            }
            notes.Add(
                $"There is no paired contrast for {exposure}: it needs two or more people, "
                + "each also recorded with the exposure off, whose differences vary.");
        }
    }
}
