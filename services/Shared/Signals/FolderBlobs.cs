using System.Text.Json;
using Lims.Contracts;
using Lims.Contracts.Events;

namespace Lims.Signals;

/// <summary>Blobs as files named by their hash. A blob appears whole or not at all.</summary>
/// <param name="durable">Whether each blob is flushed to the disk before it counts as stored.</param>
internal sealed class FolderBlobs(string folder, bool durable = true) : IBlobs
{
    private const string WeaveSuffix = ".weave";
    private const int FlushesAtOnce = 16;

    public string PathOf(BlobRef blob) =>
        Hashes.IsHex(blob.Blob, 64) ? Path.Combine(folder, blob.Blob) : throw new FileNotFoundException($"{Words.Quote(blob.Blob)} is no blob's hash.");

    public Stream Open(BlobRef blob)
    {
        if (File.Exists(PathOf(blob))) return new FileStream(PathOf(blob), FileMode.Open, FileAccess.Read, FileShare.ReadWrite | FileShare.Delete, 1 << 16);
        return WeaveOf(blob)?.Open(this) ?? throw new FileNotFoundException($"Blob {blob.Blob} is missing.");
    }

    /// <summary>Keeps only the parts, so that a long recording is neither written nor stored twice.</summary>
    public void PutWoven(BlobRef whole, Weave weave, FolderBlobs waiting)
    {
        SideBySide([.. weave.Strands, weave.Frame], part => MoveIn(waiting.PathOf(part), PathOf(part))).GetAwaiter().GetResult();

        var recipe = $"{waiting.PathOf(whole)}{WeaveSuffix}";
        File.WriteAllText(recipe, Json.Write(weave));
        MoveIn(recipe, $"{PathOf(whole)}{WeaveSuffix}");
    }

    /// <summary>Sends blobs to the disk now, so that storing them for good need not wait for it.</summary>
    public Task FlushAhead(IReadOnlyList<BlobRef> blobs) => SideBySide(blobs, blob =>
    {
        using var file = new FileStream(PathOf(blob), FileMode.Open, FileAccess.Write, FileShare.ReadWrite);
        file.Flush(flushToDisk: true);
    });

    public BlobWriter Create()
    {
        var partial = NewPartial();
        var file = new FileStream(partial, FileMode.CreateNew, FileAccess.Write, FileShare.Delete, 1 << 16);
        return new BlobWriter(file, Keep, () => File.Delete(partial));

        void Keep(BlobRef blob)
        {
            file.Flush(durable);
            file.Dispose();
            File.Move(partial, PathOf(blob), overwrite: true);
        }
    }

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

    /// <summary>Null where there is none, or a damaged one. A part is never woven itself.</summary>
    private Weave? WeaveOf(BlobRef blob)
    {
        var path = $"{PathOf(blob)}{WeaveSuffix}";
        try
        {
            var weave = File.Exists(path) ? Json.Read<Weave>(File.ReadAllText(path)) : null;
            if (weave is not { HeadBytes: >= 0, TailBytes: > 0, PieceBytes: > 0, Frame: not null, Strands: not null }) return null;
            return weave.Bytes == blob.Bytes && weave.Strands.Append(weave.Frame).All(part => File.Exists(PathOf(part))) ? weave : null;
        }
        catch (JsonException)
        {
            return null;
        }
    }
}
