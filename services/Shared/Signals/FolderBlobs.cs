using Lims.Contracts;
using Lims.Contracts.Events;

namespace Lims.Signals;

/// <summary>Blobs as files named by their hash. A blob appears whole or not at all.</summary>
/// <param name="durable">Whether each blob is flushed to the disk before it counts as stored.</param>
internal sealed class FolderBlobs(string folder, bool durable = true) : IBlobs
{
    public string PathOf(BlobRef blob) =>
        Hashes.IsHex(blob.Blob, 64) ? Path.Combine(folder, blob.Blob) : throw new FileNotFoundException($"{Words.Quote(blob.Blob)} is no blob's hash.");

    public Stream Open(BlobRef blob) => File.Exists(PathOf(blob))
        ? new FileStream(PathOf(blob), FileMode.Open, FileAccess.Read, FileShare.ReadWrite | FileShare.Delete, 1 << 16)
        : throw new FileNotFoundException($"Blob {blob.Blob} is missing.");

    public BlobWriter Create()
    {
        Directory.CreateDirectory(folder);
        var partial = Path.Combine(folder, $"{Guid.NewGuid():N}.partial");
        var file = new FileStream(partial, FileMode.CreateNew, FileAccess.Write, FileShare.Delete, 1 << 16);
        return new BlobWriter(file, Keep, () => File.Delete(partial));

        void Keep(BlobRef blob)
        {
            file.Flush(durable);
            file.Dispose();
            File.Move(partial, PathOf(blob), overwrite: true);
        }
    }
}
