using Lims.Contracts;
using Lims.Contracts.Events;
using Lims.Contracts.Protocols;
using Lims.Contracts.Trail;
using Lims.Reporting.Core.Audit;
using Lims.Reporting.Core.Results;
using Lims.Reporting.Core.Rows;

namespace Lims.Reporting.Core.Pooling;

/// <summary>A recording with its analyses, oldest first. Its reviews stand in only while it has no other.</summary>
/// <param name="HeldSince">When it was first ready for a blind review, if ever.</param>
internal sealed record Recorded(string Id, string Subject, IReadOnlyList<AnalysisRow> Analyses, string? HeldSince)
{
    /// <summary>The first that could show a result.</summary>
    public AnalysisRow? First { get; } = Analyses.FirstOrDefault(analysis => analysis is { Terms.ForReview: false, State: not AnalysisState.Failed });

    /// <summary>Its place in the study's order. Neither the order of reviews nor a failure that is mended later can bring it forward.</summary>
    public string? Since => First?.Number > 1 ? First.Since : HeldSince ?? First?.Since;

    public LeftOut Because(string kind, string reason) => new(Id, Subject, kind, reason);
}

/// <summary>All that a study's results are chosen from.</summary>
/// <param name="Protocols">Each version among the analyses, by its hash.</param>
/// <param name="PooledAt">The times at which the study's results were asked for.</param>
internal sealed record StudyFacts(
    StudyRow Study, IReadOnlyList<SubjectRow> Subjects, IReadOnlyList<AnalysisRow> Analyses, IReadOnlyDictionary<string, FrozenProtocol> Protocols,
    IReadOnlyList<string> PooledAt)
{
    private readonly Dictionary<string, Protocol> settings = Protocols.ToDictionary(one => one.Key, one => one.Value.Settings());

    /// <summary>In the order of their subjects' names.</summary>
    public IReadOnlyList<Recorded> Recordings { get; } =
    [
        .. Analyses.OrderBy(a => a.SubjectName.Length).ThenBy(a => a.SubjectName).ThenBy(a => a.Recording).GroupBy(a => a.Recording).Select(Gather),
    ];

    public Protocol SettingsOf(AnalysisRow analysis) => settings[analysis.ProtocolHash];

    /// <summary>Each rig that made one of these recordings, with the hash of the protocol.</summary>
    public IEnumerable<(string Rig, string Protocol)> RigsOf(IEnumerable<StudyEntry> entries) => Analyses
        .IntersectBy(entries.Select(entry => entry.Analysis), analysis => analysis.Id)
        .Where(analysis => analysis.Terms.Rig is not null)
        .Select(analysis => (analysis.Terms.Rig!, analysis.ProtocolHash))
        .Distinct()
        .Order();

    /// <summary>Folds the rows anew from a trail, as far as it was known.</summary>
    public static StudyFacts From(Evidence evidence, IReadOnlyList<EventLink> basis)
    {
        var cut = new TrailCut(evidence, basis);
        List<TrailEvent> Known(string stream) => [.. evidence.Spool.Read(stream).Where(cut.Holds)];

        var (analyses, protocols) = (new List<AnalysisRow>(), new Dictionary<string, FrozenProtocol>());
        foreach (var about in evidence.Requests.DistinctBy(request => request.Recording))
        {
            List<TrailEvent> events = [.. evidence.StreamsOf(about.Recording!).Union(Streams.Around(about)).SelectMany(Known)];
            analyses.AddRange(AnalysisRow.AllIn(events));
            foreach (var protocol in events.All<AnalysisRequested>().Select(request => request.Plan.Protocol)) protocols.TryAdd(protocol.Hash, protocol);
        }

        var people = evidence.Spool.Names.Where(stream => Streams.TopicOf(stream) == Streams.TopicOf(Streams.Subject("", "")));
        var study = StudyRow.Of(Known(Streams.Study(evidence.Scope.Study!))) ?? throw new RefusedException("The study's registration is not in the trail.");
        var pooledAt = evidence.PoolingRequests.Select(request => request.Time);
        return new(study, [.. people.Select(Known).Select(SubjectRow.Of).OfType<SubjectRow>()], analyses, protocols, [.. pooledAt]);
    }

    private static Recorded Gather(IGrouping<string, AnalysisRow> analyses)
    {
        var wanted = analyses.Where(analysis => !analysis.Terms.ForReview).OrderBy(analysis => analysis.Number).ToList();
        var reviews = analyses.Where(analysis => analysis.Terms.ForReview).OrderBy(review => review.Since, StringComparer.Ordinal).ToList();
        var heldSince = reviews.Find(review => review.State != AnalysisState.Failed)?.Since;
        return new(analyses.Key, analyses.First().SubjectName, wanted.Count > 0 ? wanted : [reviews[^1]], heldSince);
    }
}
