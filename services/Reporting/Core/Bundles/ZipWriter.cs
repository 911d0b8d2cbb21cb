using System.IO.Compression;
using System.IO.Hashing;
using System.Text;
using Lims.Signals;

namespace Lims.Reporting.Core.Bundles;

/// <summary>
/// Writes a zip from start to end, with Zip64 where it is needed. The libraries hold every entry in memory until the end,
/// which is hundreds of megabytes for a large study; this keeps the directory on disk.
/// </summary>
internal sealed class ZipWriter(Stream destination, DateTimeOffset now) : IDisposable
{
    private const uint LocalHeader = 0x04034b50, Descriptor = 0x08074b50, CentralHeader = 0x02014b50;
    private const uint End64 = 0x06064b50, End64Locator = 0x07064b50, End = 0x06054b50;
    private const ushort PlainVersion = 20, Zip64Version = 45, Deflate = 8;
    private const ushort SizesFollowAndUtf8 = (1 << 3) | (1 << 11);

    private readonly Metered output = new(destination);
    private readonly JsonSpool<Entry> directory = new();

    private sealed record Entry(string Path, long Offset, uint Crc, long Packed, long Length)
    {
        public bool IsLarge => Math.Max(Packed, Length) >= uint.MaxValue;
    }

    public void Add(string path, CompressionLevel level, Action<Stream> write)
    {
        var (offset, name) = (output.Length, Encoding.UTF8.GetBytes(path));
        Put(LocalHeader, PlainVersion, SizesFollowAndUtf8, Deflate, DosTime(), 0u, 0u, 0u, (ushort)name.Length, (ushort)0, name);

        var (start, crc) = (output.Length, new Crc32());
        long length;
        using (var deflated = new DeflateStream(output, level, leaveOpen: true))
        {
            using var content = new Metered(deflated, crc);
            write(content);
            length = content.Length;
        }

        // Nothing at all is not a valid deflate stream; this is an empty last block.
        if (output.Length == start) output.Write([3, 0]);
        var entry = new Entry(path, offset, crc.GetCurrentHashAsUInt32(), output.Length - start, length);
        if (entry.IsLarge) Put(Descriptor, entry.Crc, entry.Packed, entry.Length);
        else Put(Descriptor, entry.Crc, (uint)entry.Packed, (uint)entry.Length);
        directory.Add(entry);
    }

    public void Finish()
    {
        var start = output.Length;
        foreach (var entry in directory.All) List(entry);
        var (end, count) = (output.Length, (long)directory.Count);
        if (count >= ushort.MaxValue || end >= uint.MaxValue)
        {
            Put(End64, 44L, Zip64Version, Zip64Version, 0u, 0u, count, count, end - start, start);
            Put(End64Locator, 0u, end, 1u);
        }

        var shortCount = (ushort)Math.Min(count, ushort.MaxValue);
        Put(End, (ushort)0, (ushort)0, shortCount, shortCount, Capped(end - start), Capped(start), (ushort)0);
        output.Flush();
    }

    public void Dispose()
    {
        directory.Dispose();
        output.Dispose();
    }

    private static uint Capped(long value) => (uint)Math.Min(value, uint.MaxValue);

    private void List(Entry entry)
    {
        var name = Encoding.UTF8.GetBytes(entry.Path);
        var isWide = entry.IsLarge || entry.Offset >= uint.MaxValue;
        var (version, extraBytes) = isWide ? (Zip64Version, (ushort)28) : (PlainVersion, (ushort)0);
        uint Narrow(long value) => isWide ? uint.MaxValue : (uint)value;
        Put(CentralHeader, version, version, SizesFollowAndUtf8, Deflate, DosTime(), entry.Crc, Narrow(entry.Packed), Narrow(entry.Length));
        Put((ushort)name.Length, extraBytes, (ushort)0, (ushort)0, (ushort)0, 0u, Narrow(entry.Offset), name);
        if (isWide) Put((ushort)1, (ushort)24, entry.Length, entry.Packed, entry.Offset);
    }

    private uint DosTime() => (uint)(((now.Year - 1980) << 25) | (now.Month << 21) | (now.Day << 16) | (now.Hour << 11) | (now.Minute << 5) | (now.Second / 2));

    /// <summary>Each field is as wide as its type, and little-endian.</summary>
    private void Put(params object[] fields)
    {
        foreach (var field in fields)
        {
            output.Write(field switch
            {
                ushort two => BitConverter.GetBytes(two),
                uint four => BitConverter.GetBytes(four),
                long eight => BitConverter.GetBytes(eight),
                _ => (byte[])field,
            });
        }
    }

    /// <summary>Counts what passes through, and leaves the inner stream open.</summary>
    private sealed class Metered(Stream inner, Crc32? crc = null) : Stream
    {
        private long written;

        public override bool CanRead => false;
        public override bool CanSeek => false;
        public override bool CanWrite => true;
        public override long Length => written;
        public override long Position { get => written; set => throw new NotSupportedException(); }

        public override void Write(ReadOnlySpan<byte> buffer)
        {
            inner.Write(buffer);
            crc?.Append(buffer);
            written += buffer.Length;
        }

        public override void Write(byte[] buffer, int offset, int count) => Write(buffer.AsSpan(offset, count));
        public override void Flush() => inner.Flush();
        public override int Read(byte[] buffer, int offset, int count) => throw new NotSupportedException();
        public override long Seek(long offset, SeekOrigin origin) => throw new NotSupportedException();
        public override void SetLength(long value) => throw new NotSupportedException();
    }
}
