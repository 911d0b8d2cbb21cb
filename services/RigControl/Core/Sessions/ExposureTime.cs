using Lims.Contracts.Events;
using Lims.Contracts.Trail;

namespace Lims.RigControl.Core.Sessions;

/// <summary>Time in a field, as a study's daily limit counts it. What is still blind counts as if it were the field, so that a refusal tells nothing.</summary>
internal static class ExposureTime
{
    /// <summary>The most that one visit can give.</summary>
    public static double Planned(SessionDesign design)
    {
        var fieldTrials = design.Blocks.Where(block => block.Kind == BlockKind.Field).Select(block => block.Trials).DefaultIfEmpty();
        return (design.Settings.Visits > 1 ? fieldTrials.Max() : fieldTrials.Sum()) * design.ExposureSecondsPerTrial;
    }

    /// <summary>Null for a session that has not ended.</summary>
    public static double? Given(IReadOnlyList<TrailEvent> session)
    {
        if (session.Latest<SessionEnded>() is null) return null;
        if (session.Latest<AllocationRevealed>() is { } revealed) return revealed.Presented.Sum(block => block.ExposureSeconds);
        var design = SessionDesign.Of(session.Latest<SessionStarted>()!.Protocol.Settings(), null);
        return Math.Min(Planned(design), session.All<CueCommanded>().Count(cue => cue.Cue == Cue.Stimulus) * design.ExposureSecondsPerTrial);
    }
}
