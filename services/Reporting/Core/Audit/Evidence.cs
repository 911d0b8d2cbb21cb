using Lims.Contracts;
using Lims.Contracts.Events;
using Lims.Contracts.Trail;
using Lims.Reporting.Core.Results;
using Lims.Signals;

namespace Lims.Reporting.Core.Audit;

internal sealed record Flaw(string Where, string What);

/// <summary>The trail of one recording or of a whole study, as it was found. It lies on disk, and is read a recording at a time.</summary>
/// <param name="scope">A study, or a study's recording or session.</param>
internal sealed class Evidence(About scope, Func<string, IBlobs> blobsOf) : IDisposable
{
    private readonly Dictionary<string, List<string>> streamsOfRecording = [];
    private readonly List<About> requests = [];

    public About Scope => scope;

    public bool IsOfStudy => scope is { Recording: null, Session: null };

    public StreamSpool Spool { get; } = new();

    /// <summary>Up to this position, only those entries of the checkpoint were read that concern the scope.</summary>
    public int CheckpointWholeFrom { get; set; }

    public IEnumerable<TrailEvent> Events => Spool.Names.SelectMany(Spool.Read);

    public IEnumerable<string> Recordings => streamsOfRecording.Keys;

    /// <summary>What each analysis is about, in the order in which their requests were found.</summary>
    public IReadOnlyList<About> Requests => requests;

    /// <summary>The events that ask for the study's results, in no order.</summary>
    public IEnumerable<TrailEvent> PoolingRequests => AskingStreams.SelectMany(Spool.Read).Where(StudyRequests.IsOne);

    private IEnumerable<string> AskingStreams =>
        Spool.Names.Where(stream => Streams.IsOfStudyAnalysis(stream) && Streams.OwnerOf(stream) == Services.Reporting);

    /// <param name="id">Of a recording, or of a study's results.</param>
    public IBlobs BlobsOf(string id) => blobsOf(id);

    /// <param name="stream">Where it was found, which an altered envelope may contradict.</param>
    /// <param name="json">The event as it was found, where that is at hand.</param>
    public void Add(string stream, TrailEvent e, ReadOnlySpan<byte> json = default)
    {
        Spool.Add(stream, e, json);
        if (e.About.Recording is not { } recording) return;
        if (!streamsOfRecording.TryGetValue(recording, out var streams)) streamsOfRecording[recording] = streams = [];
        if (!streams.Contains(stream)) streams.Add(stream);
        if (e.Is<AnalysisRequested>() && e.About.Analysis is not null) requests.Add(e.About);
    }

    public TrailEvent? Find(EventLink link)
    {
        var (stream, position) = (link.Stream, link.Position);
        var found = Spool.Read(stream).FirstOrDefault(e => e.Position == position && e.Stream == stream);
        return found?.Id == link.Id ? found : null;
    }

    public IReadOnlyList<string> StreamsOf(string recording) => streamsOfRecording.GetValueOrDefault(recording, []);

    public IEnumerable<TrailEvent> EventsOf(string recording) => StreamsOf(recording).SelectMany(Spool.Read).Where(e => e.About.Recording == recording);

    public AnalysisHistory History(About request) =>
        new(request.Analysis!, [.. EventsOf(request.Recording!), .. Streams.Around(request).SelectMany(Spool.Read)]);

    public IEnumerable<AnalysisHistory> Analyses() => requests.Select(History);

    /// <summary>Each finished pooling of the study, oldest first.</summary>
    public IEnumerable<(TrailEvent Requested, TrailEvent Analysed)> Poolings() =>
        from stream in AskingStreams.OrderBy(stream => Spool.LastIn(stream)?.Time, StringComparer.Ordinal)
        from analysed in Spool.Read(Streams.StudyAnalysis(Services.Statistics, Streams.IdOf(stream)))
        where analysed.Is<StudyAnalyzed>() && analysed.Cause is not null
        let requested = Find(analysed.Cause!)
        where requested is not null
        select (requested, analysed);

    /// <summary>The events that this one vouches for. A checkpoint's entry counts only within the scope, and stamps have a check of their own.</summary>
    public List<EventLink> LinksOf(TrailEvent e)
    {
        var links = e.Is<TimeStamped>() ? [] : Payloads.LinksOf(e);
        if (!e.Is<StudyCheckpointed>() || IsOfStudy) return links;
        var isOfRecording = scope.Recording is not null && Payloads.RecordingEntered(e) == scope.Recording;
        return isOfRecording || links.Exists(link => Spool.Has(link.Stream)) ? links : [];
    }

    /// <summary>Whether the trail says, with its cause, that this recording's signals were erased.</summary>
    public bool IsErased(string recording) => Spool.Read(Streams.Recording(recording))
        .Any(e => e.Is<SignalsErased>() && e.Cause is { } cause && Find(cause) is { } found && found.Link == cause && found.Is<ConsentWithdrawn>());

    public void Dispose() => Spool.Dispose();
}
