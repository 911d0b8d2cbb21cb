using Lims.Contracts;
using Lims.Contracts.Events;
using Lims.Contracts.Protocols;
using Lims.Contracts.Trail;
using Lims.Reporting.Core.Rows;

namespace Lims.Reporting.Core.Studies;

/// <summary>The analyses that go into a study's results, and the recordings that do not.</summary>
internal sealed record StudyChoice(string Study, bool Latest, IReadOnlyList<AnalysisRow> Taken, IReadOnlyList<LeftOut> LeftOut)
{
    /// <summary>The results name this one's protocol, so a version that was really used.</summary>
    public AnalysisRow Earliest => Taken.MinBy(analysis => analysis.Since, StringComparer.Ordinal)!;

    /// <summary>It follows from the facts, and not from any wording.</summary>
    public string Id => Hashes.IdFrom(
        [Streams.Fold(Study), Earliest.ProtocolHash, $"{Latest}", .. Taken.Select(Facts), .. LeftOut.Select(left => $"{left.Recording} {left.Kind}")]);

    public StudyAnalysisRequested Request(FrozenProtocol protocol) =>
        new(protocol, Latest, [.. Taken.Select(analysis => analysis.Entry!)], LeftOut, [.. Warnings()]);

    private static string Facts(AnalysisRow analysis)
    {
        var entry = analysis.Entry!;
        var doubts = WarningKind.All.Where(kind => analysis.Doubts.Any(doubt => doubt.Is(kind))).Select(kind => kind.Name);
        return $"{entry.Seal.Hash} {entry.Sex?.Name()} {entry.PostHoc} {string.Join(' ', doubts)}";
    }

    private IEnumerable<Warning> Warnings()
    {
        if (Taken.Count(a => a.Entry!.PostHoc) is > 0 and var postHoc)
            yield return new(WarningKind.PostHoc, $"Post hoc: {postHoc} of the analyses were chosen after a result existed.");
        if (Taken.DistinctBy(a => a.Entry!.Simulated).Count() > 1) yield return new(WarningKind.Mixed, "Simulated and real recordings are pooled.");
        if (Taken.DistinctBy(a => a.ProtocolHash).Count() is > 1 and var versions)
            yield return new(WarningKind.Versions, $"The analyses were made under {versions} versions of the protocol.");

        var doubts = Taken.SelectMany(a => a.Doubts, (a, doubt) => (Doubt: doubt, Kind: WarningKind.Of(doubt)!, a.SubjectName)).ToList();
        foreach (var same in doubts.Where(d => d.Kind.Reach == Reach.NamesSubjects).GroupBy(d => d.Kind, d => d.SubjectName))
            yield return new(same.Key, $"The reports of {Words.List(same.Distinct())} carry a warning of the kind '{same.Key.Name}'.");
        foreach (var same in doubts.Where(d => d.Kind.Reach == Reach.InOwnWords).GroupBy(d => d.Doubt, d => d.SubjectName))
            yield return same.Key with { Message = $"For {Words.List(same.Distinct())}: {same.Key.Message}" };
    }
}
