using Lims.Contracts;
using Lims.Contracts.Events;
using Lims.Contracts.Protocols;
using Lims.Contracts.Trail;
using Lims.Reporting.Core.Audit;

namespace Lims.Reporting.Core.Results;

/// <summary>One analysis, amid the events of its recording, subject and study.</summary>
internal sealed class AnalysisHistory
{
    public AnalysisHistory(string id, IEnumerable<TrailEvent> events)
    {
        Id = id;
        All = CausalOrder.Of(events);
        Own = [.. All.Where(e => e.About.Analysis == id)];
        RequestEvent = Own.FirstOrDefault(e => e.Is<AnalysisRequested>()) ?? throw new NotOnRecordException($"There is no analysis {Words.Quote(id)}.");
        Request = RequestEvent.As<AnalysisRequested>();
        OfRecording = [.. All.Where(e => e.Stream == RequestEvent.Stream)];
        Recording = OfRecording.Where(e => e.Position < RequestEvent.Position).AsLastRead()
            ?? throw new NotOnRecordException($"The recording of analysis {id} is not in the ledger yet.");
    }

    public string Id { get; }

    public IReadOnlyList<TrailEvent> All { get; }

    public IReadOnlyList<TrailEvent> Own { get; }

    public IReadOnlyList<TrailEvent> OfRecording { get; }

    public TrailEvent RequestEvent { get; }

    public AnalysisRequested Request { get; }

    /// <summary>As it was read for this analysis.</summary>
    public RecordingSealed Recording { get; }

    public About About => RequestEvent.About;

    public IEnumerable<TrailEvent> OfSession => About.Session is { } session ? InStream(Streams.Session(session)) : [];

    public IEnumerable<TrailEvent> OfSubject => About.Subject is { } subject ? InStream(Streams.Subject(About.Study!, subject)) : [];

    /// <summary>A recurrence protocol's settings, with only the leads that were analysed.</summary>
    public EvokedProtocol Evoked => EvokedProtocol.Of(Request.Plan.Protocol).Without(Own.All<LeadLeftOut>().Select(left => left.Lead));

    public TrailEvent? End => Own.FirstOrDefault(Closing.Ends);

    public TrailEvent? Seal => Own.FirstOrDefault(e => e.Is<AnalysisSealed>());

    private IEnumerable<TrailEvent> InStream(string stream) => All.Where(e => e.Stream == stream);
}
