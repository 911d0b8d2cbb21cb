using Lims.Contracts.Protocols;
using Lims.Contracts.Trail;

namespace Lims.Contracts.Events;

[Event("study-registered")]
public sealed record StudyRegistered(string Study, string? Title) : IEvent
{
    public string Sentence() => $"Registered study {Study}{(Title is null ? "" : $" ({Title})")}.";
}

[Event("protocol-frozen")]
public sealed record ProtocolFrozen(FrozenProtocol Protocol, int Version) : IEvent
{
    public string Sentence() => $"Froze version {Version} of protocol {Protocol.Name}, hash {Words.Abridged(Protocol.Hash)}.";
}

[Event("subject-registered")]
public sealed record SubjectRegistered(string Subject, int? AgeYears, Sex? Sex) : IEvent
{
    public string Sentence() => $"Registered subject {Subject}.";
}

public enum Sex { Female, Male, Other }
