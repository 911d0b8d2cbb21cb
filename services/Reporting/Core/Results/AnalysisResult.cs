using Lims.Contracts.Events;
using Lims.Contracts.Protocols;
using Lims.Contracts.Trail;
using Lims.Reporting.Core.Dc;
using Lims.Reporting.Core.Erp;
using Lims.Reporting.Core.Evoked;
using Lims.Reporting.Core.Verdicts;

namespace Lims.Reporting.Core.Results;

internal enum AnalysisState { Running, Done, Failed, Held, Cancelled }

/// <summary>What an analysis found, as <c>lims result --json</c> prints it.</summary>
internal sealed record AnalysisResult(
    string Id,
    string Recording,
    string? Study,
    string? Subject,
    string Protocol,
    string ProtocolHash,
    string RecordingHash,
    bool Simulated,
    AnalysisState State,
    string Stage,
    string Summary,
    bool? Response,
    IReadOnlyList<Warning> Warnings,
    IReadOnlyList<BlockResult> Blocks)
{
    /// <summary>This and the next two are null where recurrence alone decides.</summary>
    public VerdictOutcome? Outcome { get; init; }

    /// <summary>What the outcome none rules out.</summary>
    public IReadOnlyDictionary<ResponseKind, ResponseBound>? Sensitivity { get; init; }

    public IReadOnlyList<string>? LeadsLeftOut { get; init; }

    public IReadOnlyList<LostTrial> LostTrials { get; init; } = [];

    public CointegrationResult? Cointegration { get; init; }

    public DcResult? Dc { get; init; }

    public DigitSpanScore? DigitSpan { get; init; }

    public string? Session { get; init; }

    public bool PostHoc { get; init; }

    public int AnalysesOfRecording { get; init; }

    /// <summary>unsigned, reviewed, approved or retracted.</summary>
    public string Standing { get; init; } = "";

    /// <summary>Where the command line saved the report, if it did.</summary>
    public string? Report { get; init; }

    public static AnalysisResult From(AnalysisHistory history)
    {
        var (own, plan, standing) = (history.Own, history.Request.Plan, new Standing(history));
        var (state, stage) = Progress.Of(own);
        var verdict = state == AnalysisState.Done ? own.Latest<VerdictReached>() : null;
        var summary = state switch
        {
            AnalysisState.Running => $"The analysis is waiting for {stage}.",
            AnalysisState.Failed => history.End!.As<AnalysisFailed>().Reason,
            AnalysisState.Cancelled when AnalysisCancelled.InForce(own) is { } act =>
                $"{act.Actor} cancelled the analysis ({act.As<AnalysisCancelled>().Reason}); `lims resume {history.Id}` takes it up again.",
            AnalysisState.Held when standing.Analyses > 0 => "These trials were held for a blind review, which is complete.",
            _ => history.End!.Sentence(),
        };
        // A lead without a unit fails the analysis, so that warning can only be about channels that were not used.
        IEnumerable<Warning> warnings =
        [
            .. standing.Notices(), .. verdict?.Warnings ?? [], .. new SessionRecord(history).Warnings(),
            .. own.All<WarningRaised>().Select(raised => raised.Warning), .. history.Recording.Warnings.Where(warning => !warning.Is(WarningKind.NoUnit)),
            .. OtherMains(history),
        ];
        if (Doubts.Of(verdict, warnings) is { } doubt) summary += $" {doubt}";
        return new(
            history.Id, history.About.Recording!, history.About.Study, history.About.Subject, plan.Protocol.Name, plan.Protocol.Hash, plan.RecordingHash,
            history.Recording.Signals.Simulated, state, stage, summary, verdict?.Response, [.. warnings], verdict is null ? [] : BlockResult.From(own, verdict))
        {
            Outcome = verdict?.Outcome,
            Sensitivity = verdict?.Sensitivity?.Bounds.ToDictionary(bound => bound.Kind),
            LeadsLeftOut = verdict?.LeadsLeftOut?.Select(left => left.Lead).ToList(),
            LostTrials = Results.LostTrials.In(own),
            Cointegration = state == AnalysisState.Done && history.End!.Is<FactorsComputed>()
                ? CointegrationResult.From([.. own.Select(e => e.Payload())])
                : null,
            Dc = state == AnalysisState.Done && history.End!.Is<DcAnalyzed>() ? DcResult.From(own) : null,
            DigitSpan = DigitSpanScore.Of(history),
            Session = history.About.Session,
            PostHoc = standing.PostHoc,
            AnalysesOfRecording = standing.Analyses,
            Standing = standing.Name,
        };
    }

    private static IEnumerable<Warning> OtherMains(AnalysisHistory history)
    {
        if (history.Recording.Reading.MainsHz is not { } mains) yield break;
        if (history.Request.Plan.Protocol.Settings() is EvokedProtocol { Conditioning.PickupHz: { } pickup } && pickup != mains)
            yield return new(WarningKind.Mains, $"The dataset's mains is at {mains} Hz, but the protocol removes pickup at {pickup} Hz.");
    }
}
