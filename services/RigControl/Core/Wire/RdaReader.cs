using System.Buffers.Binary;
using System.Text;
using System.Text.Unicode;
using Lims.Contracts;

namespace Lims.RigControl.Core.Wire;

/// <summary>Reads Brain Products' Remote Data Access stream. The block numbers tell what was lost.</summary>
internal sealed class RdaReader
{
    private const uint StartType = 1, ShortsType = 2, StopType = 3, FloatsType = 4;

    /// <summary>The marker by which Recorder tells that it reset the offsets.</summary>
    private const string ResetType = "DC Correction";

    private readonly RdaMessages messages;
    private readonly Action? waiting;
    private readonly double[] resolutions;
    private uint? expectedBlock;
    private int lastPoints;

    /// <param name="waiting">Is called while bytes come that hold no samples, and may throw to end the wait.</param>
    public RdaReader(Stream stream, Action? waiting = null)
    {
        (messages, this.waiting) = (new(stream, waiting), waiting);
        ReadOnlySpan<byte> start;
        while (messages.Next(out start) != StartType) waiting?.Invoke();
        var count = start.Length >= 12 ? BinaryPrimitives.ReadInt32LittleEndian(start) : 0;
        if (count is < 1 or > 1024 || start.Length < 12 + (9 * count)) throw new InvalidDataException("The amplifier's start message is damaged.");
        RateHz = 1e6 / BinaryPrimitives.ReadDoubleLittleEndian(start[4..]);
        resolutions = new double[count];
        for (var i = 0; i < count; i++) resolutions[i] = BinaryPrimitives.ReadDoubleLittleEndian(start[(12 + (8 * i))..]);
        Channels = [.. TextFile.Windows1252.GetString(start[(12 + (8 * count))..]).Split('\0').Take(count)];
        if (Channels.Count < count || !(RateHz is >= 1 and <= 1e6) || !resolutions.All(double.IsFinite))
            throw new InvalidDataException("The amplifier's start message is damaged.");
    }

    public IReadOnlyList<string> Channels { get; }

    public double RateHz { get; }

    public SampleBlock Read()
    {
        while (true)
        {
            var type = messages.Next(out var data);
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
        var markers = Markers(data[(12 + (frames.Length * (floats ? 4 : 2)))..])
            .ToLookup(marker => marker.Label.StartsWith(ResetType, StringComparison.Ordinal));
        var resetAt = markers[true].Select(reset => (int?)Math.Clamp(reset.Point, 0, points)).FirstOrDefault();
        return new(frames, lost, resetAt) { Markers = [.. markers[false]] };
    }

    /// <summary>Labelled as in Recorder's files, by type and description. Some servers send only one text, so each marker is passed by its size.</summary>
    private static List<BlockMarker> Markers(ReadOnlySpan<byte> bytes)
    {
        const int TypeAt = 16;
        var markers = new List<BlockMarker>();
        while (bytes.Length >= TypeAt)
        {
            var size = BinaryPrimitives.ReadInt32LittleEndian(bytes);
            if (size < TypeAt || size > bytes.Length) break;
            var text = bytes[TypeAt..size];
            var parts = (Utf8.IsValid(text) ? Encoding.UTF8 : TextFile.Windows1252).GetString(text).Split('\0').Take(2);
            markers.Add(new(BinaryPrimitives.ReadInt32LittleEndian(bytes[4..]), string.Join('/', parts.Where(part => part != ""))));
            bytes = bytes[size..];
        }

        return markers;
    }
}
