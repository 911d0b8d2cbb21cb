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
        void Move(BlobRef part) => MoveIn(waiting.PathOf(part), PathOf(part));

        // Flushes that wait side by side share the disk's commits.
        var moves = weave.Strands.Append(weave.Frame).Distinct().Chunk(1 + (weave.Strands.Count / FlushesAtOnce))
            .Select(parts => Task.Factory.StartNew(() => Array.ForEach(parts, Move), TaskCreationOptions.LongRunning));
        Task.WhenAll(moves).GetAwaiter().GetResult();

        var recipe = $"{waiting.PathOf(whole)}{WeaveSuffix}";
        File.WriteAllText(recipe, Json.Write(weave));
        MoveIn(recipe, $"{PathOf(whole)}{WeaveSuffix}");
    }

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
