using Lims.Acquisition.Core.Formats;
using Lims.Contracts;
using Lims.Contracts.Events;
using Lims.Signals;

namespace Lims.Acquisition.Service.Importing;

/// <param name="Whole">The original of a file that was written anew. No event names this blob, so it is in no bundle.</param>
internal sealed record PartIdentity(string FileName, IReadOnlyList<IdentityField> Fields, BlobRef? Whole = null);

/// <summary>What was blanked in a recording's files, and their names. It is kept apart from the trail, and no event holds its hash.</summary>
internal sealed record FileIdentity(string Id, string SubjectStream, IReadOnlyList<PartIdentity> Parts)
{
    public static FileIdentity Of(string recording, string subjectStream, RecordingFile file) =>
        new(recording, subjectStream, [.. file.Parts.Select(part => new PartIdentity(Path.GetFileName(part.Path), part.Identity, WholeOf(part)))]);

    public static void KeepOriginals(RecordingFile file, IBlobs blobs)
    {
        foreach (var part in file.Parts.Where(part => part.Rewrite is not null))
        {
            using var original = File.OpenRead(part.Path);
            blobs.Put(original);
        }
    }

    private static BlobRef? WholeOf(FilePart part)
    {
        if (part.Rewrite is null) return null;
        using var original = File.OpenRead(part.Path);
        return new(Hashes.Of(original), original.Length);
    }
}
