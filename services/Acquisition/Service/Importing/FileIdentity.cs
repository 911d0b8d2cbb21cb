using Lims.Acquisition.Core.Formats;

namespace Lims.Acquisition.Service.Importing;

internal sealed record PartIdentity(string FileName, IReadOnlyList<IdentityField> Fields);

/// <summary>What was blanked in a recording's files, and their names. It is kept apart from the trail, and no event holds its hash.</summary>
internal sealed record FileIdentity(string Id, string SubjectStream, IReadOnlyList<PartIdentity> Parts)
{
    public static FileIdentity Of(string recording, string subjectStream, RecordingFile file) =>
        new(recording, subjectStream, [.. file.Parts.Select(part => new PartIdentity(Path.GetFileName(part.Path), part.Identity))]);
}
