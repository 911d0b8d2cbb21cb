using Lims.Contracts.Trail;

namespace Lims.Contracts.Events;

/// <summary>A blank consent form: its wording, a file with this SHA-256, or both. A version never changes.</summary>
[Event("consent-form-added")]
public sealed record ConsentFormAdded(string Version, string? Text, string? FileHash) : IEvent
{
    public string Sentence() => $"Added version {Version} of the consent form.";
}

/// <summary>A signed form names a person, so the scan is kept outside the trail, and no event holds its hash.</summary>
[Event("consent-scan-attached")]
public sealed record ConsentScanAttached(int Number) : IEvent
{
    public string Sentence() => $"Attached scan {Number} of the signed consent form.";
}

[Event("consent-scans-erased")]
public sealed record ConsentScansErased : IEvent
{
    public string Sentence() => "Erased the scans of the signed consent form, since consent was withdrawn.";
}
