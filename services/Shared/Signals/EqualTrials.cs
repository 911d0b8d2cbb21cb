using Lims.Contracts.Events;

namespace Lims.Signals;

/// <summary>The cointegration factor follows the number of trials averaged, so a person's visits are compared at one number.</summary>
internal static class EqualTrials
{
    /// <summary>Visits that were analysed without <c>cointegration.checks</c> cannot be made equal, and may differ by this share.</summary>
    private const double Tolerated = 0.1;

    /// <summary>The entries with their factors at that number, and the people for whom there is none.</summary>
    public static (List<StudyEntry> Entries, List<string> Unequal) Of(IReadOnlyList<StudyEntry> entries)
    {
        var counts = entries.GroupBy(entry => entry.Subject).ToDictionary(person => person.Key, LargestShared);
        var equal = entries.Select(entry => counts[entry.Subject] is { } count ? At(entry, count) : entry).ToList();
        var unequal = equal.GroupBy(entry => entry.Subject, entry => entry.Detail!.Trials).Where(trials => trials.Max() > (1 + Tolerated) * trials.Min());
        return (equal, [.. unequal.Select(person => person.Key)]);
    }

    private static int? LargestShared(IEnumerable<StudyEntry> person) => person
        .Select(entry => entry.Detail!.Checks?.Steps.Select(step => step.Trials) ?? [entry.Detail.Trials!.Value])
        .Aggregate((shared, own) => shared.Intersect(own))
        .Max(count => (int?)count);

    private static StudyEntry At(StudyEntry entry, int count) => entry.Detail!.Trials == count
        ? entry
        : entry with { Factors = entry.Detail.Checks!.Steps.Single(step => step.Trials == count).Factors, Detail = entry.Detail with { Trials = count } };
}
