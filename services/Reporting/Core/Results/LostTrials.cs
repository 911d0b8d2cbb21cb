using Lims.Contracts;
using Lims.Contracts.Events;
using Lims.Contracts.Trail;
using Lims.Reporting.Core.Pages;

namespace Lims.Reporting.Core.Results;

/// <summary>A trial that an analysis did without. It was dropped, rejected or excluded.</summary>
internal sealed record LostTrial(string Block, double Time, string How, string Reason);

internal static class LostTrials
{
    public static List<LostTrial> In(IReadOnlyList<TrailEvent> own) =>
        [.. own.Where(IsAboutATrial).Select(e => Of(e.Payload())).OfType<LostTrial>().Concat(ShortOfControls(own))];

    public static Html Of(AnalysisHistory history)
    {
        var sentences = history.Own.Where(IsAboutATrial).Select(e => e.Sentence())
            .Concat(ShortOfControls(history.Own).Select(lost => $"Dropped the {lost.Block} trial at {lost.Time:0.###} s: {lost.Reason}.")).ToList();
        return sentences.Count == 0 ? Html.Of($"<p>No trial was dropped or rejected.</p>") : Html.Of($"""
            <details><summary>{Words.Count(sentences.Count, "trial")} dropped, rejected or ruled on</summary>
            <ul>{sentences.Select(sentence => Html.Of($"<li>{sentence}</li>"))}</ul></details>
            """);
    }

    private static bool IsAboutATrial(TrailEvent e) => e.Is<TrialDropped>() || e.Is<TrialRejected>() || e.Is<EpochRejected>() || e.Is<TrialOverruled>();

    private static LostTrial? Of(IEvent? decision) => decision switch
    {
        TrialDropped dropped => new(dropped.Block, dropped.Time, "dropped", dropped.Why),
        TrialRejected rejected => new(rejected.Block, rejected.Time, "rejected", rejected.Why),
        EpochRejected rejected => new(rejected.Block, rejected.Time, "rejected", rejected.Why),
        TrialOverruled { Kept: false } excluded => new(excluded.Block, excluded.Time, "excluded", "a person ruled so"),
        _ => null,
    };

    private static IEnumerable<LostTrial> ShortOfControls(IReadOnlyList<TrailEvent> own) =>
        from block in own.Latest<EpochsPrepared>()?.Verdict?.Blocks ?? []
        let times = own.All<BlockFound>().Single(found => found.Block == block.Label).Times
        from number in Enumerable.Range(1, block.Laid).Except(block.Trials).Except(block.Excluded)
        select new LostTrial(block.Label, times[number - 1], "dropped", "it is not whole up to the last control epoch, so only recurrence can use it");
}
