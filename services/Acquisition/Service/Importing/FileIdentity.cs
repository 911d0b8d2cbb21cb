using Lims.Acquisition.Core.Formats;

namespace Lims.Acquisition.Service.Importing;

internal sealed record PartIdentity(string Role, string FileName, IReadOnlyList<IdentityField> Fields);

/// <summary>What was blanked in a recording's files, and their names. It is kept apart from the trail, and no event holds its hash.</summary>
internal sealed record FileIdentity(string Id, IReadOnlyList<PartIdentity> Parts)
{
    public static FileIdentity Of(string recording, RecordingFile file) =>
        new(recording, [.. file.Parts.Select(part => new PartIdentity(part.Role, Path.GetFileName(part.Path), part.Identity))]);
}
