using Lims.Contracts;
using Lims.Contracts.Events;
using Lims.Contracts.Trail;
using Lims.Hosting.Blobs;
using Lims.Hosting.Events;
using Lims.Hosting.Operating;
using Lims.Signals;

namespace Lims.Hosting.Messaging;

internal static class AnalysisStage
{
    /// <summary>Answers each <typeparamref name="TCause"/> with this service's stream of the analysis, as <paramref name="decide"/> gives it.</summary>
    public static IServiceCollection AddStage<TCause>(this IServiceCollection services, Func<TCause, IBlobs, IEnumerable<IEvent>> decide)
        where TCause : IEvent =>
        services.AddSingleton<IHearsEvents>(provider => ActivatorUtilities.CreateInstance<Handler<TCause>>(provider, decide));

    private sealed class Handler<TCause>(
        Func<TCause, IBlobs, IEnumerable<IEvent>> decide, EventLog log, BlobStore blobs, ServiceSettings settings, TimeProvider clock)
        : IHearsEvents where TCause : IEvent
    {
        public async Task Hear(IReadOnlyList<TrailEvent> events, CancellationToken cancel)
        {
            foreach (var cause in events.Where(e => e.Is<TCause>()))
            {
                var stream = Streams.Analysis(settings.Service, cause.About.Analysis!);
                if ((await log.Read(stream, cancel)).Count > 0) continue;

                // The work is done before the stream is locked, on a thread of its own; if another replica finishes first, its events stand.
                var started = clock.GetTimestamp();
                var decisions = await Task.Factory.StartNew(() => Decide(cause), cancel, TaskCreationOptions.LongRunning, TaskScheduler.Default);
                await log.Append(
                    stream, new(Services.ActorOf(settings.Service), cause.About, cause.Link), history => history.Count > 0 ? [] : decisions, cancel);
                Telemetry.StageTook(clock.GetElapsedTime(started));
                Telemetry.FailedAnalyses.Add(decisions.OfType<AnalysisFailed>().Count());
            }
        }

        private List<IEvent> Decide(TrailEvent cause)
        {
            var recording = cause.About.Recording!;
            try
            {
                var decisions = Stage.Run(() => decide(cause.As<TCause>(), blobs.Of(recording)));
                if (!blobs.IsErased(recording)) return decisions;
            }
            catch (IOException) when (blobs.IsErased(recording))
            {
                // The signals went while they were being read.
            }
            // What this stage has just derived from them goes too.
            blobs.Erase(recording);
            return [new AnalysisFailed("The recording's signals were erased when its subject withdrew consent.")];
        }
    }
}
