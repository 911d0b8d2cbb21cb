using Lims.Contracts;
using Lims.Contracts.Events;
using Lims.Contracts.Trail;
using Lims.Reporting.Core.Results;

namespace Lims.Reporting.Core.Audit;

/// <param name="InvitedBy">In a local installation: the owner whose link signed the signer in.</param>
internal sealed record Signing(string Signer, Meaning Meaning, string? Reason, string? InvitedBy);

internal static class SignOff
{
    /// <summary>unsigned, reviewed, approved or retracted.</summary>
    public static string Standing(IEnumerable<Meaning> signed) => signed.Max(meaning => (Meaning?)meaning)?.Name() ?? "unsigned";

    /// <param name="ownStream">Reporting's own stream of the analysis: its seal, and the signatures so far.</param>
    public static IEnumerable<IEvent> Decide(AnalysisHistory history, IReadOnlyList<TrailEvent> ownStream, Signing asked)
    {
        if (ownStream.Count == 0 || history.End?.Payload() is null or AnalysisFailed or TrialsHeld)
            throw new RefusedException("Only an analysis that has a result can be signed.");
        var earlier = ownStream.WithEnvelopes<AnalysisSigned>().Select(signed => (signed.Envelope.Actor, signed.Data.Meaning));
        var work = Work(history).Select(e => (e.Actor, e.Type));
        return IsNew(asked, [.. earlier], work, "The analysis was") ? [new AnalysisSigned(asked.Meaning, asked.Reason) { InvitedBy = asked.InvitedBy }] : [];
    }

    /// <summary>Pooling and planning are no work in this sense: the first follows fixed rules, and the second comes before the data.</summary>
    /// <param name="work">Who did what to the study's recordings.</param>
    /// <param name="isCurrent">Whether pooling again would give these results.</param>
    public static IEnumerable<IEvent> Decide(
        EventLink results, IReadOnlyList<TrailEvent> signatures, Signing asked, IEnumerable<(string Actor, string Type)> work, bool isCurrent)
    {
        var earlier = signatures.WithEnvelopes<ResultsSigned>().Select(signed => (signed.Envelope.Actor, signed.Data.Meaning));
        if (!IsNew(asked, [.. earlier], work, "The results were")) return [];
        return asked.Meaning == Meaning.Approved && !isCurrent
            ? throw new RefusedException("The study has changed since these results; pool it again, and approve what that gives.")
            : [new ResultsSigned(results, asked.Meaning, asked.Reason, asked.InvitedBy)];
    }

    private static bool IsNew(Signing asked, List<(string Actor, Meaning Meaning)> earlier, IEnumerable<(string Actor, string Type)> work, string itWas)
    {
        var (signer, meaning, reason, _) = asked;
        if (reason?.Length > 4000) throw new RefusedException("The reason is longer than the limit of 4,000 characters.");
        if (meaning == Meaning.Retracted && reason is null) throw new RefusedException("A retraction needs a reason.");
        if (earlier.Exists(signed => signed.Meaning == meaning && IsSame(signed.Actor, signer))) return false;
        if (earlier.Exists(signed => signed.Meaning == Meaning.Retracted)) throw new RefusedException($"{itWas} retracted, which is final.");
        if (meaning == Meaning.Approved && work.FirstOrDefault(act => IsSame(act.Actor, signer)).Type is { } own)
            throw new RefusedException($"Nobody approves their own work, and {signer} took part in this one ({own}); ask someone else.");
        return true;
    }

    private static bool IsSame(string actor, string other) => Streams.Fold(actor) == Streams.Fold(other);

    /// <summary>Running the session, importing the file, ruling on its trials, and asking for this analysis or an earlier one.</summary>
    private static IEnumerable<TrailEvent> Work(AnalysisHistory history) =>
        history.OfSession.Concat(history.OfRecording.Where(e => e.Position <= history.RequestEvent.Position));
}
