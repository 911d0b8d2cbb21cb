using Lims.Contracts;
using Lims.Contracts.Events;
using Lims.Contracts.Protocols;
using Lims.Contracts.Trail;
using Lims.Reporting.Core.Dc;
using Lims.Reporting.Core.Results;

namespace Lims.Reporting.Core.Studies;

/// <summary>What one analysis gives to its study.</summary>
internal static class StudyEntries
{
    private static readonly string[] NamesForOff = ["off", "sham", "none", "control"];

    public static StudyEntry Of(AnalysisHistory history)
    {
        var (decisions, factors) = (history.Own.Select(e => e.Payload()).ToList(), history.Own.Latest<FactorsComputed>()?.Factors);
        var cascades = (history.Own.Latest<VerdictReached>()?.Findings ?? []).Select(finding => Cascade(history, decisions, finding));
        var (sex, postHoc) = (history.OfSubject.Latest<SubjectRegistered>()?.Sex, new Standing(history).PostHoc);
        return new(history.Id, history.Seal!.Link, history.About.Subject!, sex, postHoc, history.Recording.Signals.Simulated, [.. cascades])
        {
            Exposure = factors is null ? null : Exposure(history),
            Factors = factors,
            Dc = history.End!.Is<DcAnalyzed>() ? DcResult.From(history.Own).Entry(history.Recording.Condition) : null,
            Detail = DetailOf(history, decisions),
        };
    }

    /// <summary>Whether a condition or a strength says that there was no field.</summary>
    public static bool IsOff(string? label) =>
        label is not null && (NamesForOff.Contains(label.ToLowerInvariant()) || Level.TryParse(label.Replace("Vperm", "V/m"), out _) is { Linear: 0 });

    /// <summary>An import's condition, or a session's exposure once it is revealed. A session of several levels has none.</summary>
    public static string? Exposure(AnalysisHistory history)
    {
        if (history.About.Session is null)
            return IsOff(history.Recording.Condition) ? StudyEntry.Unexposed : Tidy(history.Recording.Condition);
        return history.OfSession.Latest<AllocationRevealed>()?.Presented.Select(block => block.Dose).OfType<Dose>().Distinct().ToList() switch
        {
            [] => StudyEntry.Unexposed,
            [{ Output: OutputKind.Radio } radio] => $"{radio.FrequencyHz / 1e6:0.###} MHz",
            [var dose] => $"{dose.Level}",
            _ => null,
        };
    }

    /// <summary>A field block's level: as the rig presented it, or else as its label or the import names it.</summary>
    public static string Strength(AnalysisHistory history, string block) =>
        history.OfSession.Latest<AllocationRevealed>()?.Presented.FirstOrDefault(presented => presented.Label == block)?.Dose?.Level.ToString()
        ?? Tidy(block.Split('/', 2) is [_, var suffix] ? suffix : history.Recording.Condition)
        ?? FieldAndSham.NotStated;

    private static EntryDetail DetailOf(AnalysisHistory history, List<IEvent?> decisions)
    {
        var verdict = decisions.OfType<VerdictReached>().SingleOrDefault();
        var shams = decisions.OfType<BlockFound>().Where(block => block.Kind == BlockKind.Sham).Select(block => block.Block).ToList();
        var inShams = decisions.OfType<FamiliesTested>().Where(test => shams.Contains(test.Comparison.Block)).ToLookup(test => test.Comparison.Stimulus);
        var scores = from finding in verdict?.Outcome is null ? [] : verdict.Findings
                     let strength = Strength(history, finding.Comparison.Block)
                     where !IsOff(strength)
                     let stimulus = finding.Comparison.Stimulus
                     select new FieldAndSham(strength, stimulus, finding.P, [.. inShams[stimulus].Select(test => test.P)]);
        var trials = decisions.OfType<ErpAveraged>().SingleOrDefault()?.Trials.Count;
        return new(history.Recording.Visit, [.. scores], verdict?.Sensitivity?.Bounds, trials, decisions.OfType<FactorsChecked>().SingleOrDefault());
    }

    /// <summary>The p is the one that the recording's verdict rests on. Where the published method could not be run, its rule is not met.</summary>
    private static StudyCascade Cascade(AnalysisHistory history, List<IEvent?> decisions, Finding finding)
    {
        var comparison = finding.Comparison;
        var chanceRate = decisions.OfType<PermutationTested>().SingleOrDefault(e => e.Comparison == comparison)?.RuleChanceRate ?? 0;
        var onSham = decisions.OfType<ShamTestsRepeated>().Where(e => e.Comparison == comparison).ToList();
        var effects = decisions.OfType<EffectMeasured>().Where(e => e.Comparison == comparison)
            .Select(EffectOf);
        return new(
            comparison, Strength(history, comparison.Block), decisions.OfType<CascadeEnded>().Any(e => e.Comparison == comparison && e.RuleMet),
            chanceRate, finding.P, [.. decisions.OfType<LeadTested>().Where(e => e.Comparison == comparison).Select(e => e.Lead)],
            [.. effects], onSham.Sum(e => e.Tests), onSham.Sum(e => e.Passes))
        {
            Outcome = finding.Outcome,
            Linear = LinearOf(decisions, comparison),
        };
    }

    public static StudyEffect EffectOf(EffectMeasured effect)
    {
        var whole = new StudyEffect(effect.Lead, effect.Condition, effect.MagnitudePercent, effect.LatencyMs, effect.DurationMs);
        if (effect.Intervals is not [_, _] both) return whole;
        var padding = effect.DurationMs - (both.Max(part => part.ToMs) - both.Min(part => part.FromMs));
        StudyEffect Of(EffectInterval part) =>
            new(effect.Lead, effect.Condition, part.MagnitudePercent, (part.FromMs + part.ToMs) / 2, part.ToMs - part.FromMs + padding);
        return whole with { Parts = [.. both.Select(Of)] };
    }

    private static LinearTests? LinearOf(List<IEvent?> decisions, Comparison comparison)
    {
        var compared = decisions.OfType<VoltageCompared>().Where(e => e.Comparison.Stimulus == comparison.Stimulus).ToList();
        if (compared.Find(e => e.Comparison == comparison) is not { } field) return null;
        var needed = decisions.OfType<LeadTested>().First().PointsNeeded;
        var shams = decisions.OfType<BlockFound>().Where(block => block.Kind == BlockKind.Sham).Select(block => block.Block);
        var onSham = compared.Where(e => shams.Contains(e.Comparison.Block)).SelectMany(e => e.Leads).ToList();
        bool Passes(LinearLead lead) => lead.SignificantSamples >= needed;
        return new([.. field.Leads.Where(Passes).Select(lead => lead.Lead)], onSham.Count, onSham.Count(Passes));
    }

    /// <summary>One spelling for one level or frequency, so that 900MHz and 900 mhz are one group.</summary>
    private static string? Tidy(string? label)
    {
        if (label is null) return null;
        if (Level.TryParse(label.Replace("Vperm", "V/m"), out _) is { } level) return $"{level}";
        return label.ToLowerInvariant().Split("mhz") is [var number, ""] ? $"{number.Trim()} MHz" : label.ToLowerInvariant();
    }
}
