using Lims.Contracts;
using Lims.Contracts.Events;

namespace Lims.Signals;

/// <summary>Bytes on their way into a store, which get their name only at the end.</summary>
internal sealed record Draft(Stream Bytes, Action<string> Keep, Action? Discard = null);

/// <summary>Blobs as plain files named by their hash. A blob appears whole or not at all.</summary>
/// <param name="durable">Whether each blob is flushed to the disk before it counts as stored.</param>
internal sealed class FolderBlobs(string folder, bool durable = true) : IBlobs
{
    private const int FlushesAtOnce = 16;

    public static string NameOf(BlobRef blob) =>
        Hashes.IsHex(blob.Blob, 64) ? blob.Blob : throw new FileNotFoundException($"{Words.Quote(blob.Blob)} is no blob's hash.");

    public string PathOf(BlobRef blob) => Path.Combine(folder, NameOf(blob));

    public Stream Open(BlobRef blob) => Find(NameOf(blob)) ?? throw new FileNotFoundException($"Blob {blob.Blob} is missing.");

    public Stream? Find(string name) => Path.Combine(folder, name) is var path && File.Exists(path)
        ? new FileStream(path, FileMode.Open, FileAccess.Read, FileShare.ReadWrite | FileShare.Delete, 1 << 16)
        : null;

    public BlobWriter Create()
    {
        var draft = NewDraft();
        return new(draft.Bytes, blob => draft.Keep(NameOf(blob)), draft.Discard);
    }

    public Draft NewDraft()
    {
        var partial = NewPartial();
        var file = new FileStream(partial, FileMode.CreateNew, FileAccess.Write, FileShare.Delete, 1 << 16);
        return new(file, Keep, () => File.Delete(partial));

        void Keep(string name)
        {
            file.Flush(durable);
            file.Dispose();
            File.Move(partial, Path.Combine(folder, name), overwrite: true);
        }
    }

    /// <summary>Takes blobs out of another folder, so that a long recording is not written twice.</summary>
    public void MoveIn(IReadOnlyList<BlobRef> blobs, FolderBlobs from) =>
        SideBySide(blobs, blob => MoveIn(from.PathOf(blob), PathOf(blob))).GetAwaiter().GetResult();

    /// <summary>Sends blobs to the disk now, so that storing them for good need not wait for it.</summary>
    public Task FlushAhead(IReadOnlyList<BlobRef> blobs) => SideBySide(blobs, blob =>
    {
        using var file = new FileStream(PathOf(blob), FileMode.Open, FileAccess.Write, FileShare.ReadWrite);
        file.Flush(flushToDisk: true);
    });

    // Flushes that wait side by side share the disk's commits.
    private static Task SideBySide(IReadOnlyList<BlobRef> blobs, Action<BlobRef> flush) => Task.WhenAll(
        blobs.Distinct().Chunk(1 + (blobs.Count / FlushesAtOnce))
            .Select(some => Task.Factory.StartNew(() => Array.ForEach(some, flush), TaskCreationOptions.LongRunning)));

    private string NewPartial() => Path.Combine(Directory.CreateDirectory(folder).FullName, $"{Guid.NewGuid():N}.partial");

    // Between two disks a move is a copy, which must not be seen half done.
    private void MoveIn(string source, string target)
    {
        var partial = NewPartial();
        try
        {
            File.Move(source, partial);
            using (var file = new FileStream(partial, FileMode.Open)) file.Flush(durable);
            File.Move(partial, target, overwrite: true);
        }
        finally
        {
            File.Delete(partial);
        }
    }
}
