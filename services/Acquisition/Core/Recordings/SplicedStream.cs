using Lims.Acquisition.Core.Formats;
using Lims.Signals;

namespace Lims.Acquisition.Core.Recordings;

/// <summary>Reads a file with its identity fields blanked, or a blanked one with them put back.</summary>
internal sealed class SplicedStream : Stream
{
    private readonly Stream source;
    private readonly Queue<(long Offset, int Length, byte[] Instead)> edits;
    private ReadOnlyMemory<byte> pending;

    private SplicedStream(Stream source, IEnumerable<(long, int, byte[])> edits) => (this.source, this.edits) = (source, new(edits));

    public override bool CanRead => true;

    public override bool CanSeek => false;

    public override bool CanWrite => false;

    public override long Length => throw new NotSupportedException();

    public override long Position { get => throw new NotSupportedException(); set => throw new NotSupportedException(); }

    public static Stream Blanked(FilePart part)
    {
        var edits = part.Identity.Select(field => (field.Offset, field.Original.Length, field.Blank));
        if (part.Rewrite is null) return new SplicedStream(part.Source?.Invoke() ?? File.OpenRead(part.Path), edits);
        var rewritten = ScratchFile.Create();
        part.Rewrite(rewritten);
        rewritten.Position = 0;
        return rewritten;
    }

    public static Stream Restored(Stream blanked, IReadOnlyList<IdentityField> fields) => new SplicedStream(blanked, fields.Select((field, index) =>
        (field.Offset + fields.Take(index).Sum(before => before.Blank.Length - before.Original.Length), field.Blank.Length, field.Original)));

    public override int Read(byte[] buffer, int offset, int count)
    {
        while (pending.IsEmpty && edits.TryPeek(out var edit) && edit.Offset == source.Position)
            (pending, source.Position) = (edits.Dequeue().Instead, edit.Offset + edit.Length);
        if (pending.IsEmpty) return source.Read(buffer, offset, edits.TryPeek(out var next) ? (int)Math.Min(count, next.Offset - source.Position) : count);

        count = Math.Min(count, pending.Length);
        pending[..count].CopyTo(buffer.AsMemory(offset));
        pending = pending[count..];
        return count;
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
