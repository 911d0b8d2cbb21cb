using Lims.Contracts;
using Lims.Contracts.Events;
using Lims.Contracts.Trail;
using Lims.Reporting.Core.Results;

namespace Lims.Reporting.Core.Audit;

internal static class SignOff
{
    /// <param name="ownStream">Reporting's own stream of the analysis: its seal, and the signatures so far.</param>
    public static IEnumerable<IEvent> Decide(AnalysisHistory history, IReadOnlyList<TrailEvent> ownStream, string signer, Meaning meaning, string? reason)
    {
        if (ownStream.Count == 0 || history.End?.Payload() is null or AnalysisFailed or TrialsHeld)
            throw new RefusedException("Only an analysis that has a result can be signed.");
        if (reason?.Length > 4000) throw new RefusedException("The reason is longer than the limit of 4,000 characters.");
        if (meaning == Meaning.Retracted && reason is null) throw new RefusedException("A retraction needs a reason.");
        if (ownStream.WithEnvelopes<AnalysisSigned>().Any(earlier => earlier.Data.Meaning == meaning && IsSame(earlier.Envelope.Actor, signer))) return [];
        if (ownStream.All<AnalysisSigned>().Any(earlier => earlier.Meaning == Meaning.Retracted))
            throw new RefusedException("The analysis was retracted, which is final.");
        if (meaning == Meaning.Approved && Work(history).FirstOrDefault(e => IsSame(e.Actor, signer)) is { } own)
            throw new RefusedException($"Nobody approves their own work, and {signer} took part in this one ({own.Type}); ask someone else.");
        return [new AnalysisSigned(meaning, reason)];
    }

    private static bool IsSame(string actor, string other) => Streams.Fold(actor) == Streams.Fold(other);

    /// <summary>Running the session, importing the file, ruling on its trials, and asking for this analysis or an earlier one.</summary>
    private static IEnumerable<TrailEvent> Work(AnalysisHistory history) =>
        history.OfSession.Concat(history.OfRecording.Where(e => e.Position <= history.RequestEvent.Position));
}
