using Lims.Contracts.Trail;

namespace Lims.Contracts.Events;

/// <summary>A session with nobody in the rig, and what its analysis found. Whatever it finds, the apparatus made.</summary>
/// <param name="Responded">Null where the session was not completed, or its analysis failed.</param>
[Event("phantom-run-kept")]
public sealed record PhantomRunKept(
    string Rig, string Session, string Protocol, string ProtocolHash, IReadOnlyList<Level> Levels, string? Analysis, bool? Responded, string Summary) : IEvent
{
    /// <summary>Phantom runs are filed here, under their rig's name, so that they are analysed and audited like any recording.</summary>
    public const string Study = "(phantoms)";

    internal string Finding => Responded switch { null => "gave no result", true => "showed a response", false => "showed no response" };

    public string Sentence() => $"A phantom run of {Protocol} {Finding}.";
}
