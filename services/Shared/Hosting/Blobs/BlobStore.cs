using Lims.Contracts;
using Lims.Signals;

namespace Lims.Hosting.Blobs;

/// <summary>Blobs are kept by recording, so that one recording's signals can be erased without touching another's.</summary>
public sealed class BlobStore(string root)
{
    public static BlobStore From(ServiceSettings settings) => new(settings.Blobs);

    public IBlobs Of(string recording) =>
        Hashes.IsHex(recording, 16) ? new FolderBlobs(Path.Combine(root, recording)) : throw new NotOnRecordException($"{Words.Quote(recording)} is no recording's id.");
}
