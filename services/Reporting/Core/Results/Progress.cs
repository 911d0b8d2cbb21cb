using Lims.Contracts;
using Lims.Contracts.Events;
using Lims.Contracts.Trail;
using Lims.Reporting.Core.Audit;

namespace Lims.Reporting.Core.Results;

/// <summary>How far an analysis has come, told from a few of its events.</summary>
internal static class Progress
{
    public static string[] Milestones =>
    [
        .. Closing.EndTypes,
        .. new[] { typeof(AnalysisRequested), typeof(EpochsPrepared), typeof(RecurrenceComputed), typeof(ErpAveraged), typeof(AnalysisSealed),
            typeof(AnalysisSigned), typeof(SignalsErased), typeof(AnalysisCancelled), typeof(AnalysisResumed) }
            .Select(EventTypes.NameOf),
    ];

    /// <summary>The request of a recording's first analysis that did not fail: a later one never replaces it unasked. Without one, the latest review.</summary>
    public static TrailEvent? First(IReadOnlyList<TrailEvent> events) => events.Where(e => e.Is<AnalysisRequested>())
        .Where(request => request.AsksForResult() || !events.Any(e => e.AsksForResult()))
        .OrderBy(request => events.Any(e => e.Is<AnalysisFailed>() && e.About.Analysis == request.About.Analysis))
        .ThenBy(request => request.AsksForResult() ? request.Position : int.MaxValue - request.Position)
        .FirstOrDefault();

    /// <summary>The stage is the service that works on the analysis, or in which it failed.</summary>
    public static (AnalysisState State, string Stage) Of(IReadOnlyList<TrailEvent> own)
    {
        bool Has<T>() where T : IEvent => own.Any(e => e.Is<T>());
        var unfinished = AnalysisCancelled.InForce(own) is null ? AnalysisState.Running : AnalysisState.Cancelled;
        return own.FirstOrDefault(Closing.Ends) switch
        {
            null when Has<RecurrenceComputed>() => (unfinished, Services.Statistics),
            null when Has<EpochsPrepared>() => (unfinished, Services.RecurrenceAnalysis),
            null => (unfinished, Has<ErpAveraged>() ? Services.Cointegration : Services.Preprocessing),
            _ when !Has<AnalysisSealed>() => (AnalysisState.Running, Services.Reporting),
            var end when end.Is<TrialsHeld>() => (AnalysisState.Held, "review"),
            var end => end.Is<AnalysisFailed>() ? (AnalysisState.Failed, end.Service) : (AnalysisState.Done, Services.Reporting),
        };
    }
}
