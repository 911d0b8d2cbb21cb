using Lims.Contracts.Trail;

namespace Lims.Contracts.Events;

// Reporting's own events. Each is signed.

/// <summary>Closes an analysis once the ledger holds all its events. The heads fix the end of each stream that it rests on.</summary>
[Event("analysis-sealed")]
public sealed record AnalysisSealed(IReadOnlyList<EventLink> Heads) : IEvent
{
    public string Sentence() => $"Sealed the analysis over the heads of {Words.Count(Heads.Count, "stream")}.";
}

/// <summary>One more entry in a study's list of what exists. Entries are chained, so the latest signature vouches for the whole list.</summary>
[Event("study-checkpointed")]
public sealed record StudyCheckpointed(EventLink Head, About Of) : IEvent
{
    public string Sentence() => $"Entered {Head.Id} in the study's checkpoint.";
}

public enum Meaning { Reviewed, Approved, Retracted }

/// <summary>The signer and the time are the envelope's.</summary>
[Event("analysis-signed")]
public sealed record AnalysisSigned(Meaning Meaning, string? Reason) : IEvent
{
    /// <summary>In a local installation: the owner whose link signed the signer in.</summary>
    public string? InvitedBy { get; init; }

    public string Sentence() => Meaning.InWords("the analysis", InvitedBy, Reason);
}

/// <summary>The same for the results of a whole study.</summary>
[Event("results-signed")]
public sealed record ResultsSigned(EventLink Results, Meaning Meaning, string? Reason, string? InvitedBy) : IEvent
{
    public string Sentence() => Meaning.InWords($"the study's results {Streams.IdOf(Results.Stream)}", InvitedBy, Reason);
}

/// <summary>The owner of a local installation made a link that signs someone in.</summary>
[Event("person-invited")]
public sealed record PersonInvited(string Name, IReadOnlyList<string> Roles) : IEvent
{
    public string Sentence() => $"Invited {Name} as {Words.List(Roles)}.";
}

internal static class Meanings
{
    public static string InWords(this Meaning meaning, string what, string? invitedBy, string? reason) =>
        $"{meaning} {what}{(invitedBy is null ? "" : $", signed in by a link from {invitedBy}")}{(reason is null ? "." : $": {reason}")}";
}

/// <summary>An authority's word that an event existed at a time. The token is RFC 3161's, in base64, and its message imprint is the event's hash.</summary>
[Event("time-stamped")]
public sealed record TimeStamped(EventLink Of, string Token, string Time, string Authority) : IEvent
{
    public string Sentence() => $"{Authority} stamped {Of.Id} at {Time}.";
}
