namespace Lims.Acquisition.Core.Recordings;

/// <summary>Reads another stream from its start, with some of its bytes replaced.</summary>
public sealed class PatchedStream(Stream source, IEnumerable<(long Offset, byte[] Bytes)> patches) : Stream
{
    private readonly (long Offset, byte[] Bytes)[] patches = [.. patches];
    private long position;

    public override bool CanRead => true;

    public override bool CanSeek => false;

    public override bool CanWrite => false;

    public override long Length => source.Length;

    public override long Position { get => position; set => throw new NotSupportedException(); }

    public override int Read(byte[] buffer, int offset, int count)
    {
        var read = source.Read(buffer, offset, count);
        foreach (var (start, bytes) in patches)
        {
            for (var at = Math.Max(start, position); at < Math.Min(start + bytes.Length, position + read); at++)
                buffer[offset + at - position] = bytes[at - start];
        }
        position += read;
        return read;
    }

    public override void Flush() { }

    public override long Seek(long offset, SeekOrigin origin) => throw new NotSupportedException();

    public override void SetLength(long value) => throw new NotSupportedException();

    public override void Write(byte[] buffer, int offset, int count) => throw new NotSupportedException();

    protected override void Dispose(bool disposing)
    {
        if (disposing) source.Dispose();
        base.Dispose(disposing);
    }
}
