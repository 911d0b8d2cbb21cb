using System.Buffers;
using System.Runtime.InteropServices;
using Lims.Contracts.Events;
using Lims.Signals;

namespace Lims.Hosting.Blobs;

/// <summary>Reads any stretch of a packed blob. Damage is an <see cref="InvalidDataException"/>, and never other bytes.</summary>
internal sealed class Unpacker(Stream packed, BlobRef blob) : SeekableReader
{
    private long[]? starts;
    private byte[]? block;
    private long heldIndex = -1;

    public override long Length => blob.Bytes;

    public override int Read(Span<byte> buffer)
    {
        if (Position >= Length) return 0;
        var (index, within) = Math.DivRem(Position, Packing.BlockBytes);
        block ??= ArrayPool<byte>.Shared.Rent(Packing.BlockBytes);
        var bytes = block.AsSpan(0, (int)Math.Min(Packing.BlockBytes, Length - (index * Packing.BlockBytes)));
        if (index != heldIndex) Load(index, bytes);

        var count = (int)Math.Min(buffer.Length, bytes.Length - within);
        bytes.Slice((int)within, count).CopyTo(buffer);
        Position += count;
        return count;
    }

    protected override void Dispose(bool disposing)
    {
        if (Interlocked.Exchange(ref block, null) is { } rented) ArrayPool<byte>.Shared.Return(rented);
        if (disposing) packed.Dispose();
        base.Dispose(disposing);
    }

    private void Load(long index, Span<byte> bytes)
    {
        starts ??= ReadStarts();
        (heldIndex, packed.Position) = (-1, starts[index]);
        heldIndex = Packing.TryUnpack(packed, (int)(starts[index + 1] - starts[index]), bytes) ? index : throw Damaged();
    }

    private long[] ReadStarts()
    {
        var blocks = (Length + Packing.BlockBytes - 1) / Packing.BlockBytes;
        var table = packed.Length - (blocks * sizeof(uint));
        if (table < 0) throw Damaged();
        var lengths = new uint[blocks];
        packed.Position = table;
        packed.ReadExactly(MemoryMarshal.AsBytes(lengths.AsSpan()));

        var found = new long[blocks + 1];
        for (var i = 0; i < blocks; i++) found[i + 1] = found[i] + lengths[i];
        return found[^1] == table ? found : throw Damaged();
    }

    private InvalidDataException Damaged() => new($"Blob {blob.Blob} is damaged.");
}
