using Lims.Contracts;
using Lims.Contracts.Events;
using Lims.Contracts.Trail;

namespace Lims.Acquisition.Core.Recordings;

public static class Recording
{
    /// <summary>One file under two subjects or visits of a study would count one measurement twice.</summary>
    public static void CheckSameOwner(IReadOnlyList<TrailEvent> history, string subject, RecordingSealed again)
    {
        if (history.Latest<RecordingSealed>() is not { } first) return;
        var about = history[0].About;
        if (Streams.Fold(about.Subject!) == Streams.Fold(subject) && first.Visit == again.Visit && first.Condition == again.Condition) return;
        throw new RefusedException(
            $"This file is already in study {about.Study} as recording {about.Recording} of subject {about.Subject}"
            + $"{(first.Visit is { } visit ? $", visit {visit}" : "")}{(first.Condition is { } condition ? $", condition {condition}" : "")}; check that it is the right file.");
    }

    public static NotOnRecordException Unknown(string id) => new($"There is no recording {Words.Quote(id)}.");
}
