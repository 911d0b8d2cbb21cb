using Lims.Contracts;
using Lims.Contracts.Events;
using Lims.Contracts.Trail;
using Lims.Signals;

namespace Lims.Acquisition.Core.Laboratory;

internal sealed record MembersAsked(IReadOnlyList<string> Add, IReadOnlyList<string> Remove, bool Open, string? Reason);

/// <summary>Who may change a study's members, and how. No slip opens a study, or locks out the one who closes it.</summary>
internal static class Membership
{
    private const int MostMembers = 200;

    public static IReadOnlyList<string> Of(IReadOnlyList<TrailEvent> study) => study.Latest<MembersNamed>()?.Members ?? [];

    public static IEnumerable<IEvent> Change(IReadOnlyList<TrailEvent> study, MembersAsked asked, string actor, bool isAdmin)
    {
        var (known, reason) = (Of(study), Names.Text(asked.Reason, "The reason"));
        var isInside = known.Count == 0 ? study[0].Actor == actor : known.Contains(actor);
        if (!isInside && !isAdmin)
        {
            throw new RefusedException(known.Count == 0
                ? "Only whoever registered a study, or an admin, can close it."
                : "Only a member of a closed study, or an admin, can change its members.");
        }
        if (!isInside && reason is null) throw new RefusedException("An admin from outside the study needs --reason to change its members.");

        var next = asked.Open ? Opened(asked, isAdmin, reason) : Changed(known, asked, closer: known.Count == 0 && isInside ? actor : null);
        return next.SequenceEqual(known) ? [] : [new MembersNamed(next, reason)];
    }

    private static List<string> Opened(MembersAsked asked, bool isAdmin, string? reason)
    {
        if (asked.Add.Count + asked.Remove.Count > 0) throw new RefusedException("An open study has no members; give --open alone.");
        return isAdmin && reason is not null ? [] : throw new RefusedException("Opening a study to everyone takes an admin and --reason.");
    }

    private static List<string> Changed(IReadOnlyList<string> known, MembersAsked asked, string? closer)
    {
        if (asked.Add.Count + asked.Remove.Count == 0) throw new RefusedException("Name someone to add or to remove; `lims study show` lists the members.");
        var (add, remove) = (asked.Add.Select(Person).ToList(), asked.Remove.Select(Person).ToList());
        // Someone whose name was mistyped would stay a member, unnoticed.
        if (remove.Except(known).FirstOrDefault() is { } stranger) throw new RefusedException($"{Words.Quote(stranger)} is no member; letter case counts.");

        var next = known.Union(add).Union(closer is null ? [] : [closer]).Except(remove).Order(StringComparer.Ordinal).ToList();
        return next.Count switch
        {
            0 => throw new RefusedException("Without its last member the study would be open to everyone; if that is meant, use --open."),
            > MostMembers => throw new RefusedException($"A study has {MostMembers} members at most."),
            _ => next,
        };
    }

    private static string Person(string name) => name.Trim() is { Length: >= 1 and <= 255 } trimmed && !trimmed.Any(char.IsControl)
        ? trimmed
        : throw new RefusedException("A member's name must be one line of 1 to 255 characters.");
}
