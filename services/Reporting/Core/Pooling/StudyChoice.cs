using Lims.Contracts;
using Lims.Contracts.Events;
using Lims.Contracts.Trail;
using Lims.Reporting.Core.Rows;

namespace Lims.Reporting.Core.Pooling;

/// <summary>One analysis of each recording, and the reason for each recording without one.</summary>
internal sealed record StudyChoice(IReadOnlyList<AnalysisRow> Taken, IReadOnlyList<LeftOut> LeftOut)
{
    /// <summary>The results name this one's protocol, so a version that was really used.</summary>
    public AnalysisRow Earliest => Taken.MinBy(analysis => analysis.Since, StringComparer.Ordinal)!;

    /// <param name="candidates">A recording's analyses, the most wanted first.</param>
    /// <param name="obstacle">Why one cannot be taken, or null.</param>
    public static StudyChoice Of(
        IEnumerable<Recorded> recordings, Func<Recorded, IEnumerable<AnalysisRow>> candidates, Func<Recorded, AnalysisRow, LeftOut?> obstacle)
    {
        var (taken, leftOut) = (new List<AnalysisRow>(), new List<LeftOut>());
        foreach (var recording in recordings)
        {
            var judged = candidates(recording).Select(analysis => (Analysis: analysis, Obstacle: obstacle(recording, analysis))).ToList();
            if (judged.Find(one => one.Obstacle is null).Analysis is { } usable) taken.Add(usable);
            else leftOut.Add(judged.Select(one => one.Obstacle!).MinBy(left => left.Kind == "other-protocol")!);
        }
        return new(taken, leftOut);
    }

    /// <summary>It follows from the facts, and not from any wording. Release 1.0 gave its results this id.</summary>
    public string IdIn(string study, bool latest) => Hashes.IdFrom(
        [Streams.Fold(study), Earliest.ProtocolHash, $"{latest}", .. Taken.Select(Facts), .. LeftOut.Select(left => $"{left.Recording} {left.Kind}")]);

    public static string Facts(AnalysisRow analysis)
    {
        var entry = analysis.Entry!;
        var doubts = WarningKind.All.Where(kind => kind.Reach != Reach.None && analysis.Has(kind)).Select(kind => kind.Name);
        return $"{entry.Seal.Hash} {entry.Sex?.Name()} {entry.PostHoc} {string.Join(' ', doubts)}";
    }

    public IEnumerable<Warning> Warnings()
    {
        if (Taken.Count(a => a.Entry!.PostHoc) is > 0 and var postHoc)
            yield return new(WarningKind.PostHoc, $"Post hoc: {postHoc} of the analyses were chosen after a result existed.");
        if (Taken.DistinctBy(a => a.ProtocolHash).Count() is > 1 and var versions)
            yield return new(WarningKind.Versions, $"The analyses were made under {versions} versions of the protocol.");

        var doubts = Taken.SelectMany(a => a.Doubts, (a, doubt) => (Doubt: doubt, Kind: WarningKind.Of(doubt), a.SubjectName)).ToList();
        foreach (var same in doubts.Where(d => d.Kind?.Reach == Reach.NamesSubjects).GroupBy(d => d.Kind!, d => d.SubjectName))
            yield return new(same.Key, $"The reports of {Words.List(same.Distinct())} carry a warning of the kind '{same.Key.Name}'.");
        foreach (var same in doubts.Where(d => d.Kind?.Reach == Reach.InOwnWords).GroupBy(d => d.Doubt, d => d.SubjectName))
            yield return same.Key with { Message = $"For {Words.List(same.Distinct())}: {same.Key.Message}" };
    }
}
