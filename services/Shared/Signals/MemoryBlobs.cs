using System.Collections.Concurrent;
using Lims.Contracts.Events;

namespace Lims.Signals;

/// <summary>Blobs of a small analysis with no server. Arrays are held as they are, and become bytes only when somebody reads those.</summary>
internal sealed class MemoryBlobs : IBlobs
{
    private readonly ConcurrentDictionary<string, byte[]> blobs = new();
    private readonly ConcurrentDictionary<string, Tensor> arrays = new();

    public Stream Open(BlobRef blob)
    {
        if (!blobs.ContainsKey(blob.Blob)) arrays.GetValueOrDefault(blob.Blob)?.WriteTo(Create());
        return new MemoryStream(blobs.GetValueOrDefault(blob.Blob) ?? throw new FileNotFoundException($"Blob {blob.Blob} is missing."), writable: false);
    }

    public BlobWriter Create()
    {
        var spool = new MemoryStream();
        return new BlobWriter(spool, blob => blobs[blob.Blob] = spool.ToArray());
    }

    public BlobRef PutArray(Tensor array) => array.WriteTo(new(Stream.Null, blob => arrays[blob.Blob] = array));

    public Tensor ReadArray(BlobRef blob) => arrays.GetValueOrDefault(blob.Blob) ?? Tensor.ReadFrom(Open(blob), blob);
}
