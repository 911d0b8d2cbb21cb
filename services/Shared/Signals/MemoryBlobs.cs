using System.Collections.Concurrent;
using Lims.Contracts.Events;

namespace Lims.Signals;

internal sealed class MemoryBlobs : IBlobs
{
    private readonly ConcurrentDictionary<string, (byte[] Buffer, int Length)> blobs = new();

    public Stream Open(BlobRef blob) =>
        blobs.TryGetValue(blob.Blob, out var bytes)
            ? new MemoryStream(bytes.Buffer, 0, bytes.Length, writable: false)
            : throw new FileNotFoundException($"Blob {blob.Blob} is missing.");

    public BlobWriter Create()
    {
        var spool = new MemoryStream();
        return new BlobWriter(spool, blob => blobs[blob.Blob] = (spool.GetBuffer(), (int)blob.Bytes));
    }
}
