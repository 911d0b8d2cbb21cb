using Lims.Cointegration.Core;
using Lims.Contracts;
using Lims.Contracts.Events;
using Lims.Contracts.Trail;
using Lims.Preprocessing.Core;
using Lims.RecurrenceAnalysis.Core;
using Lims.Signals;
using Lims.Statistics.Core.Evoked;

namespace Lims.Offline;

/// <summary>The services' cores, one after another in this process.</summary>
internal static class Pipeline
{
    public static List<TrailEvent> Run(TrailEvent request, IBlobs blobs)
    {
        var events = new List<TrailEvent>();
        for (var cause = request; Next(cause, blobs) is var (service, decide); cause = events[^1])
        {
            var origin = new Origin(Services.ActorOf(service), cause.About, cause.Link);
            events.AddRange(Chain.Extend(Streams.Analysis(service, cause.About.Analysis!), null, origin, DateTimeOffset.UtcNow, Stage.Run(decide)));
        }
        return events;
    }

    private static (string Service, Func<IEnumerable<IEvent>> Decide)? Next(TrailEvent cause, IBlobs blobs) => cause.Payload() switch
    {
        AnalysisRequested request => (Services.Preprocessing, () => Preparation.Run(request, blobs)),
        EpochsPrepared epochs => (Services.RecurrenceAnalysis, () => RecurrenceSeries.Run(epochs, blobs)),
        RecurrenceComputed series => (Services.Statistics, () => EvokedDecision.Run(series, blobs)),
        ErpAveraged averages => (Services.Cointegration, () => Factors.Run(averages, blobs)),
        _ => null,
    };
}
