using Lims.Contracts;
using Lims.Contracts.Events;

namespace Lims.Statistics.Core.Studies;

/// <summary>The primary result under a plan. Each look takes the first so many people, and spends its own part of alpha.</summary>
internal static class PlannedLooks
{
    /// <param name="people">In the order in which they count, and no more than planned.</param>
    /// <param name="test">Tests some people at a threshold, or at none.</param>
    public static PeopleResult Run(
        StudyPlan plan, IReadOnlyList<int> spent, List<List<StudyEntry>> people, Func<IEnumerable<List<StudyEntry>>, double?, PeopleResult> test)
    {
        var isInterim = people.Count < plan.People;
        var open = plan.Looks.ExceptBy(spent, look => look.People).ToList();
        var alpha = isInterim ? open.Find(look => look.People == people.Count)?.Alpha : plan.FinalAlpha;
        var now = test(people, alpha);
        var looks = open.Where(look => look.People <= people.Count).Select(Take).ToList();

        var passed = looks.Find(look => look.Significant && look.People < people.Count);
        string?[] sentences =
        [
            isInterim ? $"Interim, with {people.Count} of the {plan.People} people planned." : null,
            now.Summary,
            passed is null ? null : $"The planned look at {passed.People} people was significant (p = {Words.P(passed.P!.Value)}, threshold {passed.Alpha}).",
            .. spent.Select(size => $"A withdrawal changed the people of the look at {size} after it was reached, so that look no longer counts."),
            alpha is null && passed is null ? "This is no planned look, so it allows no conclusion." : null,
        ];
        return now with
        {
            Summary = string.Join(' ', sentences.OfType<string>()),
            Significant = now.Significant || passed is not null,
            Interim = isInterim,
            Looks = looks,
        };

        LookTaken Take(InterimLook look)
        {
            var then = test(people.Take(look.People), look.Alpha);
            return new(look.People, look.Alpha, then.P, then.Significant);
        }
    }
}
