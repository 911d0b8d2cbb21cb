using Lims.Contracts;
using Lims.Contracts.Events;

namespace Lims.Reporting.Core.Studies;

/// <summary>An adverse event as it was last followed up.</summary>
internal sealed record AdverseEventSummary(
    string Subject, int Number, string Date, string What, Severity Severity, Severity WorstSeverity, Relation Relation, AdverseOutcome Outcome,
    bool AwaitsReview, string? Review)
{
    public static IReadOnlyList<string> Columns { get; } = ["Subject", "No.", "Date", "What", "Severity", "Relation to the exposure", "Outcome", "Review"];

    /// <summary>What must be said above a study's result; null without adverse events.</summary>
    public static string? Headline(IReadOnlyCollection<AdverseEventSummary> all)
    {
        var grave = all.Count(one => one.WorstSeverity >= Severity.Severe || one.Outcome >= AdverseOutcome.LastingHarm);
        return all.Count == 0
            ? null
            : $"This study has {Words.Count(all.Count, "adverse event")}: {grave} severe or serious, {all.Count(one => one.AwaitsReview)} awaiting review.";
    }

    public object?[] Cells() =>
    [
        Subject, Number, Date, What, Severity.Name() + (WorstSeverity > Severity ? $" (earlier: {WorstSeverity.Name()})" : ""),
        Relation.Name(), Outcome.Name(), AwaitsReview ? "awaited; the subject is held" : Review,
    ];

    public static AdverseEventSummary Of(AdverseEvent adverse)
    {
        var (first, latest) = (adverse.First, adverse.Latest);
        var review = adverse.Review is { } e ? $"{e.Actor} on {e.At:yyyy-MM-dd}: {e.As<AdverseEventReviewed>().Conclusion}" : null;
        return new(
            first.About.Subject!, latest.Number, $"{first.At:yyyy-MM-dd}", latest.What, latest.Severity, adverse.Worst, latest.Relation, latest.Outcome,
            adverse.AwaitsReview, review);
    }
}
