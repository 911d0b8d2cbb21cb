using Lims.Contracts.Trail;

namespace Lims.Contracts.Events;

/// <summary>The people to whom a study is open from now on. Without any, it is open to all.</summary>
[Event("study-members-named")]
public sealed record MembersNamed(IReadOnlyList<string> Members, string? Reason) : IEvent
{
    public string Sentence() =>
        (Members.Count == 0 ? "Opened the study to everyone" : $"Closed the study to all but {string.Join(", ", Members)}")
        + (Reason is null ? "." : $": {Reason}");
}
