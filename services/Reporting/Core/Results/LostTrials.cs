using Lims.Contracts;
using Lims.Contracts.Events;
using Lims.Reporting.Core.Pages;

namespace Lims.Reporting.Core.Results;

internal static class LostTrials
{
    public static Html Of(AnalysisHistory history)
    {
        var lost = history.Own.Where(e => e.Is<TrialDropped>() || e.Is<TrialRejected>() || e.Is<EpochRejected>() || e.Is<TrialOverruled>()).ToList();
        return lost.Count == 0 ? Html.Of($"<p>No trial was dropped or rejected.</p>") : Html.Of($"""
            <details><summary>{Words.Count(lost.Count, "trial")} dropped, rejected or ruled on</summary>
            <ul>{lost.Select(e => Html.Of($"<li>{e.Sentence()}</li>"))}</ul></details>
            """);
    }
}
