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
        services.AddSingleton<Turns>().AddSingleton<IHearsEvents>(provider => ActivatorUtilities.CreateInstance<Handler<TCause>>(provider, decide));

    private static readonly TimeSpan LookForCancellation = TimeSpan.FromSeconds(1);

    private sealed class Handler<TCause>(
        Func<TCause, IBlobs, IEnumerable<IEvent>> decide, EventLog log, BlobStore blobs, ServiceSettings settings, TimeProvider clock)
        : IHearsEvents where TCause : IEvent
    {
        public async Task Hear(IReadOnlyList<TrailEvent> events, CancellationToken cancel)
        {
            foreach (var cause in events.Where(e => e.Is<TCause>()))
            {
                var stream = Streams.Analysis(settings.Service, cause.About.Analysis!);
                if ((await log.Read(stream, cancel)).Count > 0 || blobs.IsCancelled(cause.About.Analysis!)) continue;

                // The work is done before the stream is locked, on a thread of its own; if another replica finishes first, its events stand.
                var started = clock.GetTimestamp();
                if (await UnlessCancelled(cause, cancel) is not { } decisions) continue;
                await log.Append(
                    stream, new(Services.ActorOf(settings.Service), cause.About, cause.Link), history => history.Count > 0 ? [] : decisions, cancel);
                Telemetry.StageTook(clock.GetElapsedTime(started));
                Telemetry.FailedAnalyses.Add(decisions.OfType<AnalysisFailed>().Count());
            }
        }

        /// <summary>Null where a person has cancelled the analysis. Nothing is recorded then, so that it can be resumed.</summary>
        private async Task<List<IEvent>?> UnlessCancelled(TrailEvent cause, CancellationToken cancel)
        {
            using var stop = new CancellationTokenSource();
            var work = Task.Factory.StartNew(
                () => AllCores.Until(() => Decide(cause), stop.Token), cancel, TaskCreationOptions.LongRunning, TaskScheduler.Default);
            while (await Task.WhenAny(work, Task.Delay(LookForCancellation, clock, CancellationToken.None)) != work)
            {
                if (IsSurelyCancelled(cause.About.Analysis!)) await stop.CancelAsync();
            }

            try
            {
                return await work;
            }
            catch (OperationCanceledException) when (stop.IsCancellationRequested)
            {
                // It may have been resumed while it was stopping.
                return blobs.IsCancelled(cause.About.Analysis!) ? null : await UnlessCancelled(cause, cancel);
            }
        }

        // The work will meet the same trouble, and deals with it.
        private bool IsSurelyCancelled(string analysis)
        {
            try
            {
                return blobs.IsCancelled(analysis);
            }
            catch (Exception away) when (away is IOException or UnauthorizedAccessException || Outages.IsOutage(away))
            {
                return false;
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
