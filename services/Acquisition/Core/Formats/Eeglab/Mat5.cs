using System.IO.Compression;
using System.Runtime.InteropServices;
using System.Text;
using Lims.Contracts;
using Lims.Contracts.Events;

namespace Lims.Acquisition.Core.Formats.Eeglab;

/// <summary>Reads the wanted fields of a MAT-file of level 5, packed or not. All else is skipped unparsed.</summary>
internal sealed class Mat5 : IDisposable
{
    public const int HeaderBytes = 128, Matrix = 14;
    public const int CellClass = 1, StructClass = 2, TextClass = 4, DoubleClass = 6, SingleClass = 7;
    private const int Packed = 15, ObjectClass = 17, ComplexFlag = 0x800, MostTextBytes = 1 << 16;

    private readonly string path;
    private readonly long start;
    private readonly bool isPacked;
    private readonly Stream stream;
    private readonly byte[] skipped = new byte[1 << 14];
    private long position;

    private Mat5(string path, long start, bool isPacked)
    {
        (this.path, this.start, this.isPacked) = (path, start, isPacked);
        var file = new FileStream(path, FileMode.Open, FileAccess.Read, FileShare.Read, 1 << 16) { Position = start };
        stream = isPacked ? new BufferedStream(new ZLibStream(file, CompressionMode.Decompress), 1 << 16) : file;
    }

    public static MatFields Read(string path)
    {
        using var file = new BinaryFile(path, "MATLAB");
        if (file.Text(HeaderBytes - 2, 2) != "IM")
            throw new RefusedException("The MATLAB file is big-endian or damaged; load it in EEGLAB, and save it again.");
        var (variables, unpacked) = (new MatFields(), 0.0);
        for (long at = HeaderBytes, count = 0; at + 8 <= file.Length; at += 8 + file.At<uint>(at + 4), count++)
        {
            var isPacked = file.At<int>(at) == Packed;
            file.Need(at + 8, file.At<uint>(at + 4));
            using var reader = new Mat5(path, isPacked ? at + 8 : at, isPacked);
            var (type, bytes) = reader.Tag();
            Limits.CheckUnpacked(unpacked += bytes, file.Length);
            if (type != Matrix || count > Limits.Channels) throw Damaged();
            if (bytes > 0 && reader.Head() is var head && MatFields.Wanted("").Contains(head.Name))
                variables[head.Name] = reader.Value(head, head.Name, 8 + bytes);
        }
        return variables;
    }

    public void Dispose() => stream.Dispose();

    private static RefusedException Damaged() => new("The MATLAB file is damaged or cut short; copy it again from its source.");

    private static int WidthOf(int type) => type switch { 1 or 2 => 1, 3 or 4 => 2, 5 or 6 or 7 => 4, 9 or 12 or 13 => 8, _ => throw Damaged() };

    private static double NumberOf(int type, ReadOnlySpan<byte> bytes) => type switch
    {
        1 => (sbyte)bytes[0],
        2 => bytes[0],
        3 => BitConverter.ToInt16(bytes),
        4 => BitConverter.ToUInt16(bytes),
        5 => BitConverter.ToInt32(bytes),
        6 => BitConverter.ToUInt32(bytes),
        7 => BitConverter.ToSingle(bytes),
        9 => BitConverter.ToDouble(bytes),
        _ => BitConverter.ToInt64(bytes),
    };

    private void Fill(Span<byte> bytes)
    {
        try
        {
            stream.ReadExactly(bytes);
            position += bytes.Length;
        }
        catch (Exception unreadable) when (unreadable is InvalidDataException or IOException)
        {
            throw Damaged();
        }
    }

    private void SkipTo(long place)
    {
        if (place < position) throw Damaged();
        if (!isPacked) stream.Position = start + (position = place);
        while (position < place) Fill(skipped.AsSpan(0, (int)Math.Min(skipped.Length, place - position)));
    }

    /// <summary>A small element has its length in the upper half of its type.</summary>
    private (int Type, long Bytes) Tag()
    {
        Fill(skipped.AsSpan(0, 4));
        var first = BitConverter.ToUInt32(skipped);
        if (first >> 16 != 0) return ((ushort)first, first >> 16);
        Fill(skipped.AsSpan(0, 4));
        return ((int)first, BitConverter.ToUInt32(skipped));
    }

    private (int Type, byte[] Bytes) Element()
    {
        var (type, length) = Tag();
        var bytes = new byte[length <= MostTextBytes ? length : throw Damaged()];
        Fill(bytes);
        SkipTo((position + 7) / 8 * 8);
        return (type, bytes);
    }

    /// <summary>An object, such as a string in double quotes or a date, has no sizes.</summary>
    private (int Flags, int[] Sizes, string Name) Head()
    {
        var flags = Element().Bytes is { Length: >= 4 } stated ? BitConverter.ToInt32(stated) : throw Damaged();
        var sizes = (byte)flags == ObjectClass ? [0]
            : Element().Bytes is { Length: >= 8 } listed ? MemoryMarshal.Cast<byte, int>(listed).ToArray()
            : throw Damaged();
        return (flags, sizes, HeaderText.BeforeZero(Element().Bytes));
    }

    private object? Inner(string name, bool isWanted, long within, bool isInCell = false)
    {
        var (type, bytes) = Tag();
        var end = type == Matrix && position + bytes <= within ? position + bytes : throw Damaged();
        var value = isWanted && bytes > 0 && Head() is var head && !(isInCell && (byte)head.Flags == CellClass) ? Value(head, name, end) : null;
        SkipTo(end);
        return value;
    }

    private object? Value((int Flags, int[] Sizes, string Name) head, string name, long end)
    {
        var count = head.Sizes.Aggregate(1.0, (product, size) => product * Math.Max(0, size));
        return (byte)head.Flags switch
        {
            ObjectClass => throw new RefusedException(
                $"The MATLAB file's {name} is an object; make it text with char(), or a number, and save the file again."),
            _ when count == 0 => null,
            CellClass => Inner(name, true, end, isInCell: true),
            StructClass => Structs(name, count, end),
            TextClass => Element() switch { (4 or 17, var bytes) => Encoding.Unicode.GetString(bytes), var (_, bytes) => HeaderText.Decode(bytes) },
            < DoubleClass or > 15 => null,
            _ when name == MatFields.SamplesField => (head.Flags & ComplexFlag) == 0 ? Samples(head.Sizes[0], count, end) : throw Damaged(),
            _ => Element() is var (type, bytes) && bytes.Length >= WidthOf(type) ? NumberOf(type, bytes) : null,
        };
    }

    private List<MatFields> Structs(string name, double count, long end)
    {
        var length = Element().Bytes is { Length: 4 } stated && BitConverter.ToInt32(stated) is > 0 and var each ? each : throw Damaged();
        var fields = Element().Bytes.Chunk(length).Select(field => HeaderText.BeforeZero(field)).ToList();
        Limits.CheckCounts((int)Math.Min(count, int.MaxValue), 0);
        var items = new List<MatFields>();
        for (var item = 0; item < count && fields.Count > 0; item++)
        {
            items.Add([]);
            foreach (var field in fields)
            {
                if (Inner(field, MatFields.Wanted(name).Contains(field), end) is { } value) items[^1][field] = value;
            }
        }
        return items;
    }

    /// <summary>MATLAB stores whole numbers in the narrowest type that holds them.</summary>
    private MatSamples Samples(int rows, double count, long end)
    {
        var (type, bytes) = Tag();
        var (width, first) = (WidthOf(type), position);
        if (bytes != count * width || first + bytes > end) throw Damaged();
        SampleFormat? asItIs = type switch { 7 => SampleFormat.F32, 9 => SampleFormat.F64, _ => null };
        return new(asItIs ?? SampleFormat.F64, rows, (long)count, Pieces);

        IEnumerable<Memory<byte>> Pieces()
        {
            using var again = new Mat5(path, start, isPacked);
            again.SkipTo(first);
            var buffer = new byte[Math.Min(bytes, 1 << 16)];
            for (var left = bytes; left > 0; left -= buffer.Length)
            {
                var piece = buffer.AsMemory(0, (int)Math.Min(left, buffer.Length));
                again.Fill(piece.Span);
                yield return asItIs is null ? piece.ToArray().Chunk(width).SelectMany(one => BitConverter.GetBytes(NumberOf(type, one))).ToArray() : piece;
            }
        }
    }
}
