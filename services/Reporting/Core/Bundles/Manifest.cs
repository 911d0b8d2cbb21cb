using Lims.Contracts.Trail;
using Lims.Reporting.Core.Audit;

namespace Lims.Reporting.Core.Bundles;

/// <summary>
/// The signed list of what a bundle holds: the SHA-256 of each file, and the last event of each stream.
/// The flaws are those that only the exporting server could see.
/// </summary>
internal sealed record Manifest(
    string Format, About Scope, string Software, DateTimeOffset Time, IReadOnlyDictionary<string, string> Files, IReadOnlyList<EventLink> Heads,
    IReadOnlyList<Flaw> Flaws)
{
    public const string CurrentFormat = "lims-bundle/1";
    public const string Name = "manifest.json";
    public const string SignatureName = "manifest.signature.json";
    public const string EventsName = "events.jsonl";
}
