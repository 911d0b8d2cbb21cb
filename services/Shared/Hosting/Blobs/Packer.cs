using System.Buffers;
using System.Runtime.InteropServices;

namespace Lims.Hosting.Blobs;

/// <summary>Writes a blob by <see cref="Packing"/>. One that is shorter than a block, or whose first block hardly shrinks, is written plain.</summary>
internal sealed class Packer(Stream target) : Stream
{
    /// <summary>A file's header, or a quiet start, says little about the rest.</summary>
    private const int BlocksBetweenChoices = 32;

    private readonly List<int> lengths = [];
    private byte[]? block = ArrayPool<byte>.Shared.Rent(Packing.BlockBytes);
    private int held, width;
    private bool isPlain;

    public override bool CanRead => false;

    public override bool CanSeek => false;

    public override bool CanWrite => true;

    public override long Length => throw new NotSupportedException();

    public override long Position { get => throw new NotSupportedException(); set => throw new NotSupportedException(); }

    public override void Write(ReadOnlySpan<byte> buffer)
    {
        while (!isPlain && !buffer.IsEmpty)
        {
            var count = Math.Min(buffer.Length, Packing.BlockBytes - held);
            buffer[..count].CopyTo(block.AsSpan(held));
            buffer = buffer[count..];
            if ((held += count) == Packing.BlockBytes) WriteBlock();
        }
        target.Write(buffer);
    }

    /// <summary>Tells whether the blob was packed.</summary>
    public bool Finish()
    {
        isPlain |= lengths.Count == 0;
        if (held > 0) WriteBlock();
        target.Write(MemoryMarshal.AsBytes(CollectionsMarshal.AsSpan(lengths)));
        return !isPlain;
    }

    public override void Write(byte[] buffer, int offset, int count) => Write(buffer.AsSpan(offset, count));

    public override void Flush()
    {
    }

    public override int Read(byte[] buffer, int offset, int count) => throw new NotSupportedException();

    public override long Seek(long offset, SeekOrigin origin) => throw new NotSupportedException();

    public override void SetLength(long value) => throw new NotSupportedException();

    protected override void Dispose(bool disposing)
    {
        if (Interlocked.Exchange(ref block, null) is { } rented) ArrayPool<byte>.Shared.Return(rented);
        if (disposing) target.Dispose();
        base.Dispose(disposing);
    }

    private void WriteBlock()
    {
        ReadOnlySpan<byte> bytes = block.AsSpan(0, held);
        if (held == Packing.BlockBytes && (lengths.Count == 0 || lengths.Count % BlocksBetweenChoices == 1))
        {
            var best = Packing.BestWidth(bytes);
            (width, isPlain) = (best ?? 0, best is null && lengths.Count == 0);
        }
        if (!isPlain)
        {
            bytes = Packing.Pack(bytes, width);
            lengths.Add(bytes.Length);
        }
        target.Write(bytes);
        held = 0;
    }
}
