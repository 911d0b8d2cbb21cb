using Lims.Contracts.Events;

namespace Lims.Signals;

/// <summary>
/// A file of records, told by its parts. The frame holds its head and then the tail of each record. Before its tail, a record has a piece of each strand.
/// </summary>
internal sealed record Weave(BlobRef Frame, int HeadBytes, int TailBytes, IReadOnlyList<BlobRef> Strands, int PieceBytes, long Records)
{
    public long RecordBytes => ((long)Strands.Count * PieceBytes) + TailBytes;

    public long Bytes => HeadBytes + (Records * RecordBytes);

    public Stream Open(IBlobs parts) => new Woven(this, parts);

    /// <summary>The part that holds a byte of the file, where in it, and how many bytes follow there in a row.</summary>
    private (BlobRef Part, long At, long Run) Find(long position)
    {
        if (position < HeadBytes) return (Frame, position, HeadBytes - position);
        var (record, within) = Math.DivRem(position - HeadBytes, RecordBytes);
        var (strand, inPiece) = Math.DivRem(within, PieceBytes);
        if (strand < Strands.Count) return (Strands[(int)strand], (record * PieceBytes) + inPiece, PieceBytes - inPiece);
        var inTail = within - (RecordBytes - TailBytes);
        return (Frame, HeadBytes + (record * TailBytes) + inTail, TailBytes - inTail);
    }

    private sealed class Woven(Weave weave, IBlobs parts) : SeekableReader
    {
        private readonly Dictionary<BlobRef, Stream> opened = [];

        public override long Length => weave.Bytes;

        public override int Read(Span<byte> buffer)
        {
            if (Position >= Length) return 0;
            var (blob, at, run) = weave.Find(Position);
            if (!opened.TryGetValue(blob, out var part)) opened[blob] = part = parts.Open(blob);
            if (part.Position != at) part.Position = at;
            var count = part.Read(buffer[..(int)Math.Min(buffer.Length, run)]);
            Position += count;
            return count;
        }

        protected override void Dispose(bool disposing)
        {
            foreach (var part in opened.Values) part.Dispose();
            base.Dispose(disposing);
        }
    }
}
