using Lims.Contracts;
using Lims.Contracts.Events;
using Lims.Contracts.Trail;

namespace Lims.Reporting.Core.Audit;

/// <summary>Something that a person did.</summary>
public sealed record Act(string Time, string Actor, string Sentence, About About)
{
    /// <summary>What people do to a recording. Whoever did one of these cannot approve what rests on it.</summary>
    internal static string[] OnRecordings { get; } = NamesOf(
        typeof(SessionStarted), typeof(RecordingSealed), typeof(RecordingReread), typeof(TrialRuled), typeof(LeadRuled), typeof(ReviewCompleted),
        typeof(AnalysisRequested));

    /// <summary>Every type of event in a study that can have a person as its actor. A search by these uses an index.</summary>
    internal static string[] Types { get; } =
    [
        .. OnRecordings,
        .. NamesOf(
            typeof(StudyRegistered), typeof(ProtocolFrozen), typeof(ProtocolAdopted), typeof(StudyPlanned), typeof(StudyLimited), typeof(ConsentFormAdded),
            typeof(VisitFieldDefined), typeof(StudyAnalysisRequested), typeof(LargeStudyAnalysisRequested), typeof(AnalysisSigned), typeof(ResultsSigned),
            typeof(ImportFailed), typeof(MembersNamed), typeof(AnalysisCancelled), typeof(AnalysisResumed)),
        .. NamesOf(
            typeof(SubjectRegistered), typeof(ConsentGiven), typeof(ConsentScanAttached), typeof(ConsentWithdrawn), typeof(VisitOpened),
            typeof(ImpedancesMeasured), typeof(ElectrodesRecorded), typeof(AmbientMeasured), typeof(VisitFieldsRecorded), typeof(InterviewRecorded),
            typeof(NoteAdded), typeof(VisitClosed), typeof(AdverseEventRecorded), typeof(AdverseEventReviewed)),
        .. NamesOf(
            typeof(SessionPaused), typeof(SessionResumed), typeof(SessionEnded), typeof(ManoeuvreMarked), typeof(OffsetsReset), typeof(AllocationRevealed),
            typeof(SessionAdmitted), typeof(RecallRecorded)),
    ];

    internal static bool IsOne(TrailEvent e) => !e.Actor.StartsWith(Services.ActorOf(""), StringComparison.Ordinal);

    internal static Act Of(TrailEvent e) => new(e.Time, e.Actor, Told(e), e.About);

    // A trial's time tells its block, and the reader may be in a blind review. The whole log has both that and the order.
    private static string Told(TrailEvent e) =>
        e.Is<TrialRuled>() ? $"{(e.As<TrialRuled>().Restored ? "Restored" : "Excluded")} a trial: {e.As<TrialRuled>().Reason}"
        : e.Is<AllocationRevealed>() ? $"Lifted the blind early: {e.As<AllocationRevealed>().EarlyReason}"
        : e.Sentence();

    private static string[] NamesOf(params Type[] types) => [.. types.Select(EventTypes.NameOf)];
}
