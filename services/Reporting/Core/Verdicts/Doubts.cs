using Lims.Contracts;
using Lims.Contracts.Events;

namespace Lims.Reporting.Core.Verdicts;

/// <summary>What the session's record holds against a response. The sham cannot control for these, so they stand beside the verdict.</summary>
internal static class Doubts
{
    /// <summary>Null without any, and where recurrence alone decides, since those results are fixed.</summary>
    public static string? Of(VerdictReached? verdict, IEnumerable<Warning> warnings)
    {
        if (verdict is not { Response: true, Outcome: not null }) return null;
        var raised = WarningKind.All.Intersect(warnings.Select(WarningKind.Of));
        var doubts = raised.Select(kind => kind?.AgainstResponse).OfType<string>().ToList();
        return doubts.Count == 0 ? null : $"But {Words.List(doubts)}, which could explain it.";
    }
}
