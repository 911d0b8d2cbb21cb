using Lims.Contracts;
using Lims.Contracts.Events;
using Lims.Contracts.Trail;

namespace Lims.Reporting.Core.Audit;

/// <summary>The part of a study's trail that was known at a moment. It is fixed by links, so no clock enters.</summary>
internal sealed class TrailCut
{
    private readonly Dictionary<string, int> ends = [];

    /// <param name="basis">An entry of the checkpoint, which stands for all before it, and the ends of other streams.</param>
    public TrailCut(Evidence evidence, IReadOnlyList<EventLink> basis)
    {
        var checkpoints = Streams.Checkpoints(evidence.Scope.Study!);
        var entries = basis.FirstOrDefault(link => link.Stream == checkpoints)?.Position ?? 0;
        var heads = evidence.Spool.Read(checkpoints).Take(entries).All<StudyCheckpointed>().Select(entry => entry.Head);
        foreach (var head in heads.Concat(basis)) ends[head.Stream] = Math.Max(head.Position, ends.GetValueOrDefault(head.Stream));
    }

    /// <summary>The basis of all the evidence.</summary>
    /// <param name="trustsRig">False where a session's events are only the ledger's copies; those then count as far as the checkpoint covers them.</param>
    public static List<EventLink> BasisOf(Evidence evidence, bool trustsRig)
    {
        List<EventLink> latest = evidence.Spool.LastIn(Streams.Checkpoints(evidence.Scope.Study!)) is { } entry ? [entry.Link] : [];
        var entered = new TrailCut(evidence, latest).ends;
        string[] kinds = [Streams.Study(""), Streams.Subject("", ""), Streams.Recording(""), Streams.Analysis(Services.Reporting, "")];
        var topics = kinds.Concat(trustsRig ? [Streams.Session("")] : []).Select(Streams.TopicOf).ToList();
        var beyond = evidence.Spool.Names
            .Where(stream => topics.Contains(Streams.TopicOf(stream)) && evidence.Spool.LastPositionIn(stream) > entered.GetValueOrDefault(stream));
        return [.. latest, .. beyond.Select(stream => evidence.Spool.LastIn(stream)!.Link)];
    }

    /// <summary>The steps of an analysis count once its seal does.</summary>
    public bool Holds(TrailEvent e) => e.Service is Services.Acquisition or Services.RigControl or Services.Reporting
        ? e.Position <= ends.GetValueOrDefault(e.Stream)
        : e.About.Analysis is { } analysis && ends.ContainsKey(Streams.Analysis(Services.Reporting, analysis));
}
