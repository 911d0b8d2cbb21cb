using System.Buffers.Binary;
using Lims.Contracts;

namespace Lims.RigControl.Core.Wire;

/// <summary>Reads Brain Products' Remote Data Access stream. After damage it finds the next header, and the block numbers tell what was lost.</summary>
internal sealed class RdaReader
{
    private const int HeaderBytes = 24;
    private const int MostBytes = 64 << 20;
    private const uint StartType = 1, ShortsType = 2, StopType = 3, FloatsType = 4;

    private readonly Stream stream;
    private readonly Action? waiting;
    private readonly double[] resolutions;
    private readonly byte[] header = new byte[HeaderBytes];
    private byte[] body = [];
    private uint? expectedBlock;
    private int lastPoints;

    /// <param name="waiting">Is called while bytes come that hold no samples, and may throw to end the wait.</param>
    public RdaReader(Stream stream, Action? waiting = null)
    {
        (this.stream, this.waiting) = (stream, waiting);
        ReadOnlySpan<byte> start;
        while (Next(out start) != StartType) waiting?.Invoke();
        var count = start.Length >= 12 ? BinaryPrimitives.ReadInt32LittleEndian(start) : 0;
        if (count is < 1 or > 1024 || start.Length < 12 + (9 * count)) throw new InvalidDataException("The amplifier's start message is damaged.");
        RateHz = 1e6 / BinaryPrimitives.ReadDoubleLittleEndian(start[4..]);
        resolutions = new double[count];
        for (var i = 0; i < count; i++) resolutions[i] = BinaryPrimitives.ReadDoubleLittleEndian(start[(12 + (8 * i))..]);
        Channels = [.. TextFile.Windows1252.GetString(start[(12 + (8 * count))..]).Split('\0').Take(count)];
        if (Channels.Count < count || !(RateHz is >= 1 and <= 1e6) || !resolutions.All(double.IsFinite))
            throw new InvalidDataException("The amplifier's start message is damaged.");
    }

    public static ReadOnlySpan<byte> Signature => [0x8E, 0x45, 0x58, 0x43, 0x96, 0xC9, 0x86, 0x4C, 0xAF, 0x4A, 0x98, 0xBB, 0xF6, 0xC9, 0x14, 0x50];

    public IReadOnlyList<string> Channels { get; }

    public double RateHz { get; }

    public SampleBlock Read()
    {
        while (true)
        {
            var type = Next(out var data);
            if (type is StopType or StartType) throw new EndOfStreamException("The recorder stopped sending.");
            if (type is (ShortsType or FloatsType) && Decode(data, type == FloatsType) is { } block) return block;
            waiting?.Invoke();
        }
    }

    private SampleBlock? Decode(ReadOnlySpan<byte> data, bool floats)
    {
        if (data.Length < 12) return null;
        var (number, points) = (BinaryPrimitives.ReadUInt32LittleEndian(data), BinaryPrimitives.ReadUInt32LittleEndian(data[4..]));
        if (points == 0 || 12 + ((long)points * resolutions.Length * (floats ? 4 : 2)) > data.Length) return null;
        var frames = new float[points * resolutions.Length];
        for (int i = 0, channel = 0; i < frames.Length; i++, channel = channel + 1 == resolutions.Length ? 0 : channel + 1)
        {
            var count = floats
                ? BinaryPrimitives.ReadSingleLittleEndian(data[(12 + (4 * i))..])
                : BinaryPrimitives.ReadInt16LittleEndian(data[(12 + (2 * i))..]);
            if (!float.IsFinite(frames[i] = (float)(count * resolutions[channel]))) return null;
        }
        var lost = unchecked(number - (expectedBlock ?? number)) * (long)lastPoints;
        if (lost > 60 * RateHz) throw new InvalidDataException("The amplifier's block numbers make no sense.");
        (expectedBlock, lastPoints) = (unchecked(number + 1), (int)points);
        return new(frames, lost, Reset(data[(12 + (frames.Length * (floats ? 4 : 2)))..], lastPoints));
    }

    /// <summary>Recorder tells of an offset reset by a marker. Servers differ in what follows a marker's type, so each is skipped by its size.</summary>
    private static int? Reset(ReadOnlySpan<byte> markers, int points)
    {
        const int TypeAt = 16;
        while (markers.Length >= TypeAt)
        {
            var size = BinaryPrimitives.ReadInt32LittleEndian(markers);
            if (size < TypeAt || size > markers.Length) break;
            if (markers[TypeAt..size].StartsWith("DC Correction"u8)) return Math.Clamp(BinaryPrimitives.ReadInt32LittleEndian(markers[4..]), 0, points);
            markers = markers[size..];
        }
        return null;
    }

    private uint Next(out ReadOnlySpan<byte> data)
    {
        stream.ReadExactly(header);
        while (!header.AsSpan().StartsWith(Signature) || BinaryPrimitives.ReadUInt32LittleEndian(header.AsSpan(16)) is < HeaderBytes or > MostBytes)
        {
            waiting?.Invoke();
            header.AsSpan(1).CopyTo(header);
            stream.ReadExactly(header, HeaderBytes - 1, 1);
        }
        var length = BinaryPrimitives.ReadInt32LittleEndian(header.AsSpan(16)) - HeaderBytes;
        if (body.Length < length) body = new byte[length];
        stream.ReadExactly(body, 0, length);
        data = body.AsSpan(0, length);
        return BinaryPrimitives.ReadUInt32LittleEndian(header.AsSpan(20));
    }
}
