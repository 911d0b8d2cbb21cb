using Lims.Contracts;
using Lims.Contracts.Events;
using Lims.Contracts.Protocols;
using Lims.Signals;
using MathNet.Numerics;
using MathNet.Numerics.Statistics;

namespace Lims.Statistics.Core.Studies;

/// <summary>A study's cascades, pooled as the papers pool them, and its responders against chance.</summary>
internal static class EvokedPooling
{
    public static StudyAnalyzed Run(EvokedProtocol protocol, IReadOnlyList<StudyEntry> entries)
    {
        var cascades = entries.SelectMany(entry => entry.Cascades.Select(cascade => (Entry: entry, Cascade: cascade))).ToList();
        var (tests, passes) = (cascades.Sum(c => c.Cascade.ShamTests), cascades.Sum(c => c.Cascade.ShamPasses));
        double? rate = tests > 0 ? (double)passes / tests : null;
        var familyWise = cascades.Select(c => new FamilyWise(
            c.Entry.Analysis, c.Entry.Subject, c.Cascade.Comparison.Block, c.Cascade.Comparison.Stimulus, c.Cascade.Tested.Count, c.Cascade.Effects.Count,
            rate > 0 ? FamilyWiseP(c.Cascade.Tested, [.. c.Cascade.Effects.Select(effect => effect.Lead)], rate.Value) : null));

        var effects = (
            from c in cascades
            from effect in c.Cascade.Effects.SelectMany(whole => whole.Apart)
            select (c.Entry.Sex, c.Cascade.Comparison.Stimulus, c.Cascade.Strength, Effect: effect)).ToList();
        List<Timing> timing =
        [
            .. Timings("stimulus", effects.OrderBy(e => e.Stimulus).Select(e => (e.Stimulus.Name(), e.Effect))),
            .. Timings("sex", effects.OrderBy(e => e.Sex).Select(e => (e.Sex?.Name() ?? "not stated", e.Effect))),
            .. Timings("region", effects.OrderBy(e => protocol.Leads.ToList().IndexOf(e.Effect.Lead)).Select(e => (Region(e.Effect.Lead), e.Effect))),
        ];

        var alpha = protocol.Permutation.Alpha;
        var blocks = entries.SelectMany(entry => entry.Cascades.GroupBy(cascade => cascade.Comparison.Block)).ToList();
        var responders = blocks.GroupBy(block => block.First().Strength).OrderBy(same => Level.TryParse(same.Key, out _)?.Value)
            .ThenBy(same => same.Key, StringComparer.Ordinal)
            .Select(same => Count(same.Key, [.. same], alpha));
        // Over all strengths the unit is the recording, since one person's blocks are not independent.
        var all = Count(null, [.. entries.Select(entry => entry.Cascades)], alpha);

        List<string> notes = ["P_FW is given for comparison with the literature; it is not a valid p-value."];
        if (!(rate > 0))
            notes.Add($"There is no P_FW, since {(rate is null ? "no recording has a sham block" : "no sham test passed, which would make every P_FW 0")}.");
        if (effects.Count == 0) notes.Add("No cascade found an effect, so there are no latencies or magnitudes.");
        if (entries.DistinctBy(entry => entry.Subject).Count() < entries.Count)
            notes.Add("Some subjects have several recordings, which the counts treat as independent.");
        var summary = $"The calibrated test finds a response in {all.Calibrated} of {Words.Count(all.Of, "recording")}, "
            + $"where chance would give {all.CalibratedByChance:0.##} (p = {Words.P(all.P)}). "
            + $"The published rule is met in {all.ByRule}, where chance would give {all.ByRuleByChance:0.##}.";
        var byStrength = effects.OrderBy(e => Level.TryParse(e.Strength, out _)?.Value).Select(e => (e.Strength, e.Effect));
        var sized = effects.OrderBy(e => e.Stimulus).Select(e => (Group: e.Stimulus.Name(), e.Effect.MagnitudePercent))
            .Concat(effects.Select(e => (Group: e.Effect.MagnitudePercent > 0 ? "rises" : "falls", e.Effect.MagnitudePercent)).OrderByDescending(e => e.Group));
        var found = new EvokedStudy(tests, passes, rate, [.. familyWise], timing, [.. responders, all])
        {
            TimingByStrength = [.. Timings("strength", byStrength)],
            Magnitudes = [.. sized.GroupBy(e => e.Group, e => Math.Abs(e.MagnitudePercent)).Select(MeanOf)],
            Linear = Linear(cascades.FindAll(c => c.Cascade.Linear is not null)),
        };
        return new(summary, notes, found, null);
    }

    /// <summary>
    /// Tests and effects are grouped by region. The tests of regions without an effect are shared evenly among those with one,
    /// and the regions' binomial tails are multiplied. Null without an effect.
    /// </summary>
    public static double? FamilyWiseP(IReadOnlyList<string> tested, IReadOnlyList<string> effects, double rate)
    {
        var found = effects.CountBy(Region).ToDictionary();
        if (found.Count == 0) return null;
        var share = (double)tested.Count(lead => !found.ContainsKey(Region(lead))) / found.Count;
        return found.Aggregate(1.0, (product, region) => product * AtLeast(region.Value, tested.Count(lead => Region(lead) == region.Key) + share, rate));
    }

    /// <summary>Whether any of these is a response after Holm's correction over all of them.</summary>
    public static bool Responds(IEnumerable<StudyCascade> cascades, double alpha) => cascades.Zip(Holm.Adjust([.. cascades.Select(cascade => cascade.P)]))
        .Any(one => one.Second <= alpha && one.First.Outcome != VerdictOutcome.AlsoInSham);

    /// <summary>Where recurrence alone decides, a study can only count its responders.</summary>
    public static PeopleResult OverPeople(EvokedProtocol protocol, IReadOnlyList<StudyEntry> entries)
    {
        var people = entries.GroupBy(entry => entry.Subject).Select(person => person.SelectMany(entry => entry.Cascades));
        var all = Count(null, [.. people], protocol.Permutation.Alpha);
        var summary = $"The calibrated test finds a response in {all.Calibrated} of {Words.People(all.Of)}, "
            + $"where chance would give {all.CalibratedByChance:0.##} (p = {Words.P(all.P)}). "
            + "This protocol has no verdict section, so the field is not set against the sham.";
        return new(all.Of, all.P, summary);
    }

    private static MeanMagnitude MeanOf(IGrouping<string, double> sizes) =>
        new(sizes.Key, sizes.Count(), sizes.Average(), sizes.Count() > 1 ? sizes.StandardDeviation() : null);

    private static LinearStudy? Linear(List<(StudyEntry Entry, StudyCascade Cascade)> all)
    {
        var (tests, passes) = (all.Sum(c => c.Cascade.Linear!.ShamTests), all.Sum(c => c.Cascade.Linear!.ShamPasses));
        double? rate = tests > 0 ? (double)passes / tests : null;
        var familyWise = from c in all
                         let passed = c.Cascade.Linear!.Passed
                         let tested = c.Cascade.Tested.Distinct().ToList()
                         where passed.Count > 0
                         select new FamilyWise(
                             c.Entry.Analysis, c.Entry.Subject, c.Cascade.Comparison.Block, c.Cascade.Comparison.Stimulus, tested.Count, passed.Count,
                             rate > 0 ? FamilyWiseP(tested, passed, rate.Value) : null);
        return all.Count == 0 ? null : new(tests, passes, rate, all.Count, [.. familyWise]);
    }

    private static double AtLeast(int k, double n, double chance) => k == 0 ? 1 : SpecialFunctions.BetaRegularized(k, n - k + 1, chance);

    private static string Region(string lead) => string.Concat(LeadNames.Site(lead).TakeWhile(char.IsLetter)).TrimEnd('Z') switch
    {
        "O" => "occipital",
        "C" => "central",
        "P" => "parietal",
        "F" => "frontal",
        "T" => "temporal",
        var other => other,
    };

    private static Responders Count(string? strength, List<IEnumerable<StudyCascade>> units, double alpha)
    {
        var calibrated = units.Count(unit => Responds(unit, alpha));
        var byChance = units.Sum(unit => 1 - unit.Aggregate(1.0, (none, cascade) => none * (1 - cascade.RuleChanceRate)));
        return new(strength, units.Count, calibrated, alpha * units.Count, AtLeast(calibrated, units.Count, alpha),
            units.Count(unit => unit.Any(c => c.RuleMet)), byChance);
    }

    private static IEnumerable<Timing> Timings(string by, IEnumerable<(string Group, StudyEffect Effect)> effects) =>
        effects.GroupBy(e => e.Group, e => e.Effect).Select(group =>
    {
        double? Sd(Func<StudyEffect, double> value) => group.Count() > 1 ? group.Select(value).StandardDeviation() : null;
        return new Timing(
            by, group.Key, group.Count(), group.Average(e => e.LatencyMs), Sd(e => e.LatencyMs), group.Average(e => e.DurationMs), Sd(e => e.DurationMs));
    });
}
