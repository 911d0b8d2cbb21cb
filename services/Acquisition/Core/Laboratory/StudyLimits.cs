using Lims.Contracts;
using Lims.Contracts.Events;
using Lims.Contracts.Trail;
using Lims.Signals;

namespace Lims.Acquisition.Core.Laboratory;

/// <summary>The time in a field that a session can give, and that the subject's ended sessions gave, by their ids.</summary>
internal sealed record ExposureAsked(double Seconds, IReadOnlyDictionary<string, double> Earlier);

/// <summary>A study's limits on its subjects: setting them, and holding a session to them.</summary>
internal static class StudyLimits
{
    /// <summary>Counted back from now, so that neither midnight nor a time zone opens a gap.</summary>
    private static readonly TimeSpan Day = TimeSpan.FromHours(24);

    public static StudyLimited None { get; } = new(null, null, null, null);

    /// <param name="clear">Drops the limits that <paramref name="told"/> leaves out, which otherwise stay.</param>
    public static IEnumerable<IEvent> Set(StudyLimited? known, StudyLimited told, bool clear, bool isAdmin)
    {
        var old = (known ?? None) with { Reason = null };
        var kept = clear ? None : old;
        var next = new StudyLimited(
            told.MinAgeYears ?? kept.MinAgeYears, told.MaxAgeYears ?? kept.MaxAgeYears, told.DailyExposureSeconds ?? kept.DailyExposureSeconds, null);
        if (!clear && told with { Reason = null } == None) throw new RefusedException("Give at least one limit; `lims study show` lists those in force.");
        CheckSense(next);
        if (next == old) return [];
        if (!Loosens(old, next)) return [next];

        var reason = Names.Text(told.Reason, "The reason");
        return isAdmin && reason is not null
            ? [next with { Reason = reason }]
            : throw new RefusedException($"That loosens the study's limits ({old.Summary}), which takes an admin and --reason.");
    }

    public static void Check(StudyLimited limits, IReadOnlyList<TrailEvent> subject, ExposureAsked asked, DateTimeOffset now)
    {
        if (new Attendance(subject).AgeProblem(limits) is { } problem) throw new RefusedException(problem);

        var id = subject.Latest<SubjectRegistered>()!.Subject;
        var had = subject.WithEnvelopes<SessionAdmitted>().Where(admitted => now - admitted.Envelope.At < Day)
            .Sum(admitted => asked.Earlier.GetValueOrDefault(admitted.Data.Session, admitted.Data.ExposureSeconds ?? 0));
        if (asked.Seconds > 0 && had + asked.Seconds > limits.DailyExposureSeconds + 1e-6)
        {
            throw new RefusedException($"This session gives up to {asked.Seconds:0.#} s of exposure, and subject {id} has had up to {had:0.#} s "
                + $"in the last 24 hours; the study's limit is {limits.DailyExposureSeconds:0.#} s.");
        }
    }

    private static void CheckSense(StudyLimited limits)
    {
        if (limits.MinAgeYears is < 0 or > 120 || limits.MaxAgeYears is < 0 or > 120) throw new RefusedException("An age must lie between 0 and 120 years.");
        if (limits.MinAgeYears > limits.MaxAgeYears) throw new RefusedException("The lowest age is above the highest.");
        if (limits.DailyExposureSeconds is { } seconds && !(seconds >= 0 && seconds <= Day.TotalSeconds))
            throw new RefusedException($"The daily exposure must lie between 0 and {Day.TotalSeconds:N0} s.");
    }

    private static bool Loosens(StudyLimited old, StudyLimited next) =>
        (next.MinAgeYears ?? int.MinValue) < old.MinAgeYears
        || (next.MaxAgeYears ?? int.MaxValue) > old.MaxAgeYears
        || (next.DailyExposureSeconds ?? double.PositiveInfinity) > old.DailyExposureSeconds;
}
