using Lims.Contracts;
using Lims.Contracts.Trail;
using Lims.Hosting.Blobs;
using Lims.Hosting.Events;
using Lims.Hosting.Messaging;
using Lims.Signals;
using Lims.Statistics.Core.Studies;

namespace Lims.Statistics.Service;

internal sealed class StudyHandler(EventLog log, BlobStore blobs) : IHearsEvents
{
    public async Task Hear(IReadOnlyList<TrailEvent> events, CancellationToken cancel)
    {
        foreach (var cause in events.Where(StudyRequests.IsOne))
        {
            var origin = new Origin(Services.ActorOf(Services.Statistics), cause.About, cause.Link);
            await log.Append(Streams.StudyAnalysis(Services.Statistics, Streams.IdOf(cause.Stream)), origin,
                history => history.Count > 0 ? [] : [StudyAnalysis.Run(StudyRequests.In(cause, blobs.Of))], cancel);
        }
    }
}
