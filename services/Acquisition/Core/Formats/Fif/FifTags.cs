using System.Buffers.Binary;
using System.Runtime.InteropServices;
using Lims.Contracts;

namespace Lims.Acquisition.Core.Formats.Fif;

/// <summary>One tag of a FIF file, with the block that holds it.</summary>
/// <param name="At">Where its data begin.</param>
internal readonly record struct FifTag(int Kind, int Type, long At, int Size, int Block, bool IsOfSubject);

/// <summary>FIF is a chain of big-endian tags, which open and close blocks.</summary>
internal static class FifTags
{
    public const int HeadBytes = 16;
    private const int BlockStart = 104, BlockEnd = 105, SubjectBlock = 106, MostTags = 2_000_000;

    /// <summary>All but those that open and close blocks.</summary>
    public static IEnumerable<FifTag> In(BinaryFile file)
    {
        var blocks = new Stack<int>([0]);
        for (long at = 0, count = 0; at >= 0 && at < file.Length; count++)
        {
            var head = Integers(file.Bytes(at, HeadBytes));
            var (kind, size, next) = (head[0], head[2], head[3]);
            file.Need(at + HeadBytes, size);
            if (kind == BlockStart) blocks.Push(Integers(file.Bytes(at + HeadBytes, 4))[0]);
            else if (kind == BlockEnd && blocks.Count > 1) blocks.Pop();
            else yield return new(kind, head[1], at + HeadBytes, size, blocks.Peek(), blocks.Contains(SubjectBlock));

            if (blocks.Count > Limits.Depth || count > MostTags) throw file.Damaged($"it is past the limit of {Limits.Depth} levels or {MostTags:N0} tags");
            if (next > 0 && next < at + HeadBytes + size) throw file.Damaged("its tags run in a circle");
            at = next == 0 ? at + HeadBytes + size : next;
        }
        if (blocks.Count > 1) throw new RefusedException("The FIF file is cut short; copy it again from its source.");
    }

    public static int[] Integers(byte[] bytes)
    {
        var values = MemoryMarshal.Cast<byte, int>(bytes).ToArray();
        BinaryPrimitives.ReverseEndianness(values, values);
        return values;
    }

    /// <summary>The values of a tag of integers, floats or doubles.</summary>
    public static double[] Numbers(this BinaryFile file, FifTag tag) => tag.Type switch
    {
        3 => [.. Integers(file.Bytes(tag.At, tag.Size)).Select(value => (double)value)],
        4 => [.. Integers(file.Bytes(tag.At, tag.Size)).Select(bits => (double)BitConverter.Int32BitsToSingle(bits))],
        5 => [.. file.Bytes(tag.At, tag.Size - (tag.Size % 8)).Chunk(8).Select(bytes => BinaryPrimitives.ReadDoubleBigEndian(bytes))],
        _ => throw file.Damaged($"tag {tag.Kind} holds no numbers"),
    };

    public static double Number(this BinaryFile file, FifTag tag) =>
        file.Numbers(tag) is [> -1e15 and < 1e15 and var value, ..] ? value : throw file.Damaged($"tag {tag.Kind} holds no number");

    /// <summary>Names between colons.</summary>
    public static List<string> Names(this BinaryFile file, FifTag tag) =>
        tag.Size == 0 ? [] : [.. file.Text(tag.At, tag.Size).Split(':').Select(name => name.Replace("{COLON}", ":"))];
}
