namespace Lims.Hosting.Blobs;

/// <summary>A seekable stream over bytes that are fetched in ranges. The ranges grow while it is read straight on.</summary>
internal sealed class RangeStream(long length, Func<long, int, byte[]> fetch) : Stream
{
    private const int Smallest = 1 << 16, Largest = 1 << 21;

    private byte[] held = [];
    private long heldFrom;

    public override bool CanRead => true;

    public override bool CanSeek => true;

    public override bool CanWrite => false;

    public override long Length => length;

    public override long Position { get; set; }

    public override int Read(byte[] buffer, int offset, int count) => Read(buffer.AsSpan(offset, count));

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

    public override long Seek(long offset, SeekOrigin origin) =>
        Position = offset + origin switch { SeekOrigin.Begin => 0, SeekOrigin.Current => Position, _ => length };

    public override void Flush()
    {
    }

    public override void SetLength(long value) => throw new NotSupportedException();

    public override void Write(byte[] buffer, int offset, int count) => throw new NotSupportedException();
}
