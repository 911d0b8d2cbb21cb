using Lims.Signals;

namespace Lims.Hosting.Blobs;

/// <summary>A seekable stream over bytes that are fetched in ranges. The ranges grow while it is read straight on.</summary>
internal sealed class RangeStream(long length, Func<long, int, byte[]> fetch) : SeekableReader
{
    private const int Smallest = 1 << 16, Largest = 1 << 21;

    private byte[] held = [];
    private long heldFrom;

    public override long Length => length;

    public override int Read(Span<byte> buffer)
    {
        if (Position >= length) return 0;
        if (Position < heldFrom || Position >= heldFrom + held.Length)
        {
            var size = Position == heldFrom + held.Length ? Math.Clamp(4 * held.Length, Smallest, Largest) : Smallest;
            (held, heldFrom) = (fetch(Position, (int)Math.Min(size, length - Position)), Position);
        }
        var count = (int)Math.Min(buffer.Length, heldFrom + held.Length - Position);
        held.AsSpan((int)(Position - heldFrom), count).CopyTo(buffer);
        Position += count;
        return count;
    }
}
