using Lims.Contracts;
using Lims.Contracts.Events;
using Lims.Contracts.Protocols;
using Lims.Signals;

namespace Lims.Statistics.Core.Studies;

/// <summary>A cointegration study at equal numbers of trials. A person whose visits cannot be made equal is in no test.</summary>
internal static class FactorResults
{
    public static PeopleResult OverPeople(ErpProtocol protocol, IReadOnlyList<StudyEntry> entries, double? alpha)
    {
        var (comparable, leftOut) = Comparable(entries);
        var people = PairedVisits.Differences(comparable, exposure: null);
        var contrast = PairedVisits.Examined(FactorPooling.AnyExposure, people, protocol.Cointegration.Checks?.EquivalenceMargin);
        var finding = contrast is null ? "The effect of exposure could not be tested within people; see the notes." : PairedVisits.Sentence(contrast, alpha);
        string?[] sentences = [finding, contrast is null ? null : Doubt(Reliability(entries), contrast), leftOut];
        return new(people.Count, contrast?.P, string.Join(' ', sentences.OfType<string>())) { Contrast = contrast };
    }

    public static StudyAnalyzed Tables(ErpProtocol protocol, IReadOnlyList<StudyEntry> entries)
    {
        var (comparable, leftOut) = Comparable(entries);
        var margin = protocol.Cointegration.Checks?.EquivalenceMargin;
        var pooled = comparable.Count == 0
            ? new StudyAnalyzed("", [], null, new([], [], [], [], [], null, [], []))
            : new FactorPooling(protocol.Leads, comparable, (exposure, people) => PairedVisits.Examined(exposure, people, margin)).Run();
        string?[] notes =
            ["The factor depends on the number of trials and on the rate, so each person's visits are compared at one number of trials.", leftOut];
        return pooled with { Notes = [.. notes.OfType<string>(), .. pooled.Notes], Factors = pooled.Factors! with { Reliability = Reliability(entries) } };
    }

    private static string? Doubt(FactorReliability? checks, PairedContrast contrast) => checks switch
    {
        null => null,
        _ when checks.MeanFactor < contrast.Equivalence?.Margin => $"But the factor itself is only {checks.MeanFactor:0.000}, so it could hardly fall.",
        _ when checks.MeanWithShiftedCues >= checks.MeanFactor => "But shifted cues give as high a factor, so it tells nothing of the response to the cue.",
        { SplitHalf.Low: <= 0 } => "But odd and even trials are not shown to agree on the factor, so it may be mostly noise.",
        _ => null,
    };

    private static (List<StudyEntry> Entries, string? LeftOut) Comparable(IReadOnlyList<StudyEntry> entries)
    {
        var (equal, unequal) = EqualTrials.Of(entries);
        var leftOut = $"Left out, since their visits have unequal numbers of trials: {Words.List(unequal)}. "
            + "Analysing them again under a protocol with cointegration.checks gives a second result.";
        return (equal.FindAll(entry => !unequal.Contains(entry.Subject)), unequal.Count == 0 ? null : leftOut);
    }

    private static FactorReliability? Reliability(IReadOnlyList<StudyEntry> entries)
    {
        var all = entries.Where(entry => entry.Detail!.Checks is not null).ToList();
        if (all.Count == 0) return null;
        var checks = all.ConvertAll(entry => entry.Detail!.Checks!);
        return new(
            all.Count, all.Average(entry => entry.Factors!.Average()), checks.Average(one => one.Shifted), checks.Average(one => (one.Odd + one.Even) / 2),
            Intraclass.Of(checks.ConvertAll(one => (one.Odd, one.Even))));
    }
}
