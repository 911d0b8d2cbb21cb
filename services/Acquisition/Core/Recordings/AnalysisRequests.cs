using Lims.Contracts;
using Lims.Contracts.Events;
using Lims.Contracts.Protocols;
using Lims.Contracts.Trail;
using Lims.Signals;

namespace Lims.Acquisition.Core.Recordings;

internal static class AnalysisRequests
{
    public static string IdOf(string recordingId, AnalysisPlan plan, Reading reading)
    {
        var parts = new object?[] { plan.Layout, plan.Rulings, reading, plan.BadChannels, plan.ForReview }.OfType<object>();
        return Hashes.IdFrom([recordingId, plan.Protocol.Hash, .. parts.Select(part => CanonicalJson.Hash(Json.ToElement(part)))]);
    }

    /// <summary>The layout in the one form that gives equal requests equal ids.</summary>
    public static TrialLayout Check(TrialLayout layout) => layout switch
    {
        { EverySeconds: not null } and ({ Onset: not null } or { Sham: not null }) =>
            throw new RefusedException("Trials start either on a grid (--every) or at markers (--onset, --sham), not both."),
        { EverySeconds: null, FirstSeconds: not null } => throw new RefusedException("--first needs --every."),
        { EverySeconds: { } every } when !(every is >= 0.05 and <= 86_400) => throw new RefusedException("--every must lie between 0.05 and 86,400 s."),
        { FirstSeconds: { } first } when !(first is >= 0 and < 1e9) => throw new RefusedException("--first must be 0 or more seconds."),
        { Onset: { } onset, Sham: { } sham } when onset.Trim().Equals(sham.Trim(), StringComparison.OrdinalIgnoreCase) =>
            throw new RefusedException("--onset and --sham must name different markers."),
        { EverySeconds: not null } => layout with { FirstSeconds = layout.FirstSeconds ?? 0 },
        _ => layout,
    };

    /// <summary>Refuses what release 1.0 took, and so is no fault of a protocol on record.</summary>
    public static void CheckProtocol(FrozenProtocol frozen)
    {
        if (frozen.Settings() is ErpProtocol { Average: var average } protocol)
            protocol.Cointegration.CheckLag(Sampling.Nearest(average.ToSeconds - average.FromSeconds, average.RateHz));
    }

    public static IEnumerable<IEvent> Cancel(IEnumerable<TrailEvent> own, string reason)
    {
        var cancelled = new AnalysisCancelled(Names.Text(reason, "The reason") ?? throw new RefusedException("Cancelling an analysis needs a reason."));
        return AnalysisCancelled.InForce(own) is null ? [cancelled] : [];
    }

    public static IEnumerable<IEvent> Resume(IEnumerable<TrailEvent> own) =>
        AnalysisCancelled.InForce(own) is null ? throw new RefusedException("The analysis is not cancelled.") : [new AnalysisResumed()];
}
