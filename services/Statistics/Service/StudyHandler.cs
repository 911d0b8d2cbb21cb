using Lims.Contracts;
using Lims.Contracts.Events;
using Lims.Contracts.Trail;
using Lims.Hosting.Events;
using Lims.Hosting.Messaging;
using Lims.Statistics.Core.Studies;

namespace Lims.Statistics.Service;

internal sealed class StudyHandler(EventLog log) : IHearsEvents
{
    public async Task Hear(IReadOnlyList<TrailEvent> events, CancellationToken cancel)
    {
        foreach (var (cause, request) in events.WithEnvelopes<StudyAnalysisRequested>())
        {
            var origin = new Origin(Services.ActorOf(Services.Statistics), cause.About, cause.Link);
            await log.Append(Streams.StudyAnalysis(Services.Statistics, Streams.IdOf(cause.Stream)), origin,
                history => history.Count > 0 ? [] : [StudyAnalysis.Run(request)], cancel);
        }
    }
}
