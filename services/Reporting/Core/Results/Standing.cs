using Lims.Contracts.Events;
using Lims.Contracts.Trail;
using Lims.Reporting.Core.Audit;
using Lims.Reporting.Core.Pages;
using Lims.Signals;

namespace Lims.Reporting.Core.Results;

/// <summary>What people did around an analysis: what they decided once a result could be known, and what they signed.</summary>
internal sealed class Standing(AnalysisHistory history)
{
    private readonly List<(TrailEvent Envelope, AnalysisSigned Data)> signatures = [.. history.Own.WithEnvelopes<AnalysisSigned>()];

    public int Analyses => history.OfRecording.Count(e => e.AsksForResult());

    public bool PostHoc => IsPostHoc(history.RequestEvent);

    public bool Erased => history.OfRecording.Any(e => e.Is<SignalsErased>());

    public string Name => SignOff.Standing(signatures.Select(signature => signature.Data.Meaning));

    /// <summary>What must be said above the verdict.</summary>
    public IEnumerable<Warning> Notices()
    {
        foreach (var (envelope, retraction) in signatures.Where(signature => signature.Data.Meaning == Meaning.Retracted))
            yield return new(WarningKind.Retracted, $"Retracted by {envelope.Actor} on {envelope.At:yyyy-MM-dd}: {retraction.Reason}");
        if (PostHoc)
        {
            yield return new(WarningKind.PostHoc, $"Post hoc: this is analysis {history.Request.Number} of {Analyses}, chosen after a result existed. "
                + "Its p does not allow for that choice.");
        }
        foreach (var repeated in history.OfRecording.All<SamplesRepeated>()) yield return new(WarningKind.Repeated, repeated.Sentence());
        if (history.Request.Plan is { Layout: not { Onset: null, Sham: null } } plan && MarkerRoles.AreSwapped(plan.Protocol.Settings(), plan.Layout))
            yield return new(WarningKind.SwappedMarkers, $"The analysis takes {plan.Layout.InWords}, against their meaning in the protocol.");
        foreach (var doubt in history.OfSession.All<CalibrationDoubted>()) yield return new(WarningKind.VoidCalibration, doubt.Sentence());
        if (Erased) yield return new(WarningKind.Erased, "The subject withdrew consent, and the signals were erased.");
    }

    public Html Section()
    {
        var acts = history.OfRecording.Where(e => e.Is<AnalysisRequested>() || e.Is<TrialRuled>() || e.Is<LeadRuled>() || e.Is<RecordingReread>())
            .Concat(history.OfRecording.Where(e => e.Is<ReviewCompleted>() || e.Is<AnalysisCancelled>() || e.Is<AnalysisResumed>()))
            .OrderBy(e => e.Position)
            .Concat(signatures.Select(signature => signature.Envelope));
        return Html.Of($"""
            <h2>What people decided</h2>
            <p>This recording has had {Analyses} {(Analyses == 1 ? "analysis" : "analyses")}; this is number {history.Request.Number}.</p>
            {Html.Table(["When (UTC)", "Who", "What", ""], acts.Select(e => new object[]
            {
                $"{e.At:yyyy-MM-dd HH:mm}", e.Actor, e.Sentence(), e.Stream == history.RequestEvent.Stream && IsPostHoc(e) ? Html.Strong("post hoc") : "",
            }))}
            """);
    }

    // No clocks are compared: any earlier analysis that did not fail could have shown its result.
    private bool IsPostHoc(TrailEvent act) => history.OfRecording.Any(earlier => earlier.Position < act.Position && earlier.AsksForResult()
        && !history.All.Any(e => e.About.Analysis == earlier.About.Analysis && e.Is<AnalysisFailed>()));
}
