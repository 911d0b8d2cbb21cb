using Lims.Contracts;
using Lims.Contracts.Events;

namespace Lims.Reporting.Core.Verdicts;

/// <summary>What the session's record holds against a response. The sham cannot control for these, so they stand beside the verdict.</summary>
internal static class Doubts
{
    private static readonly (string Kind, string Words)[] Known =
        [("sensed", "the subject sensed something"), ("unblinded", "the blind was lifted early")];

    /// <summary>Null without any, and where recurrence alone decides, since those results are fixed.</summary>
    public static string? Of(VerdictReached? verdict, IEnumerable<Warning> warnings)
    {
        if (verdict is not { Response: true, Outcome: not null }) return null;
        var doubts = Known.IntersectBy(warnings.Select(warning => warning.Kind), doubt => doubt.Kind).Select(doubt => doubt.Words).ToList();
        return doubts.Count == 0 ? null : $"But {Words.List(doubts)}, which could explain it.";
    }
}
