using Lims.Contracts;
using Lims.Contracts.Events;

namespace Lims.Acquisition.Core.Formats.Gdf;

/// <summary>The General Data Format of BioSig, versions 1 and 2.</summary>
internal sealed class GdfFile : RecordingFile
{
    private const int Block = 256;
    private const ushort NewSegment = 0x7FFE;

    private readonly string path;
    private readonly double version;
    private readonly long headerBytes, records;
    private readonly List<(int Samples, GdfType Type)> signals = [];

    public GdfFile(string path)
    {
        using var file = new BinaryFile(this.path = path, Format);
        version = HeaderText.Number(file.Text(4, 4)) is >= 1 and < 3 and var stated ? stated : throw file.Damaged("its version is not 1 or 2");
        var count = Limits.CheckChannels(IsFirstVersion ? file.At<uint>(252) : file.At<ushort>(252));
        headerBytes = IsFirstVersion ? file.At<long>(184) : Block * file.At<ushort>(184);
        if (headerBytes < Block * (count + 1)) throw file.Damaged($"its header is too short for {Words.Count(count, "channel")}");
        file.Need(0, headerBytes);

        var recordSeconds = version < 2.21 ? (double)file.At<uint>(244) / file.At<uint>(248) : file.At<double>(244);
        Channels = [.. Enumerable.Range(0, count).Select(index => Channel(file, index, count, recordSeconds))];
        if (RecordBytes > Limits.TableBytes) throw file.Damaged($"a record is larger than the limit of {Limits.TableBytes >> 20} MiB");
        records = file.At<long>(236) is >= 0 and var counted ? counted : (file.Length - headerBytes) / RecordBytes;
        file.Need(headerBytes, (double)records * RecordBytes);
        Parts = [new("gdf", path, [.. Identity(file, count)])];
    }

    public override string Format => "GDF";

    public override IReadOnlyList<ChannelInfo> Channels { get; }

    public override IReadOnlyList<FilePart> Parts { get; }

    private bool IsFirstVersion => version < 1.9;

    private long RecordBytes => signals.Sum(signal => (long)signal.Samples * signal.Type.Width);

    public static bool Begins(ReadOnlySpan<byte> start) => start.StartsWith("GDF "u8) && start is [_, _, _, _, >= (byte)'0' and <= (byte)'9', (byte)'.', ..];

    public override Annotations Read(SampleSink sink)
    {
        using var file = new BinaryFile(path, Format);
        foreach (var piece in file.Pieces(headerBytes, records * RecordBytes, (int)RecordBytes))
        {
            for (var at = 0; at < piece.Length;)
            {
                foreach (var (channel, (samples, type)) in signals.Index())
                {
                    sink(channel, type.Stored(piece.Span.Slice(at, samples * type.Width)));
                    at += samples * type.Width;
                }
            }
        }
        var markers = Markers(file, headerBytes + (records * RecordBytes));
        var segments = markers.Where(marker => marker.Label == $"{NewSegment}" && marker.Time > 0);
        return new(markers, [.. segments.Select(marker => new Gap(marker.Time, 0, Filled: true))], []);
    }

    private ChannelInfo Channel(BinaryFile file, int index, int count, double recordSeconds)
    {
        long Place(int before, int width) => Block + (before * count) + (index * width);
        double Digital(int before) => IsFirstVersion ? file.At<long>(Place(before, 8)) : file.At<double>(Place(before, 8));
        var (name, samples, code) = (file.Text(Place(0, 16), 16), file.At<int>(Place(216, 4)), file.At<int>(Place(220, 4)));
        var type = GdfType.Of(code)
            ?? throw new RefusedException($"Channel {Words.Quote(name)} of the GDF file has numbers of type {code}, which are not read.");
        if (samples < 1) throw new RefusedException($"Channel {Words.Quote(name)} of the GDF file has no regular samples; convert it with BioSig's save2gdf.");
        signals.Add((samples, type));

        var (low, high) = (file.At<double>(Place(104, 8)), file.At<double>(Place(112, 8)));
        var scale = Limits.CheckScale((high - low) / (Digital(128) - Digital(120)), name);
        var offset = low - (Digital(120) * scale) is > -1e30 and < 1e30 and var shift ? shift : throw file.Damaged("a channel's range is no number");
        var unit = IsFirstVersion ? file.Text(Place(96, 8), 8) : Voltage(file.At<ushort>(Place(102, 2))) ?? file.Text(Place(96, 6), 6);
        var highPass = IsFirstVersion ? HeaderText.HighPassHz(file.Text(Place(136, 80), 80)) : file.At<float>(Place(208, 4));
        return new(name, unit, Limits.CheckRate(samples / recordSeconds), type.Format, scale, offset)
        { HighPassHz = highPass is > 0 and < 1e6 ? highPass : null, Range = [Math.Min(low, high), Math.Max(low, high)] };
    }

    /// <summary>By the codes of ISO 11073-10101.</summary>
    private static string? Voltage(int code) => code switch { 4256 => "V", 4274 => "mV", 4275 => "uV", 4276 => "nV", _ => null };

    /// <summary>The person, the recording's name and place, the birthday, the equipment, and the header's free part.</summary>
    private IEnumerable<IdentityField> Identity(BinaryFile file, int count)
    {
        yield return file.Zeroed(8, 168);
        if (!IsFirstVersion) yield return file.Zeroed(176, 184);
        yield return file.Zeroed(192, IsFirstVersion ? 216 : 212);
        if (headerBytes > Block * (count + 1)) yield return file.Zeroed(Block * (count + 1), headerBytes);
    }

    private List<Marker> Markers(BinaryFile file, long table)
    {
        if (file.Length - table < 8) return [];
        var (mode, three) = (file.At<byte>(table), file.At<uint>(table) >> 8);
        if (mode is not (1 or 3 or 5 or 7)) throw file.Damaged("what follows its records is no table of events");
        var (count, stated) = version < 1.94 ? (file.At<uint>(table + 4), (double)three) : (three, file.At<float>(table + 4));
        Limits.CheckCounts((int)Math.Min(count, int.MaxValue), 0);
        var rateHz = stated is >= Limits.LowestRateHz and <= Limits.HighestRateHz ? stated : Channels.Max(channel => channel.RateHz);

        var (places, types) = (file.Bytes(table + 8, 4 * count), file.Bytes(table + 8 + (4 * count), 2 * count));
        var lengths = mode is 3 or 7 ? file.Bytes(table + 8 + (8 * count), 4 * count) : new byte[4 * count];
        return [.. Enumerable.Range(0, (int)count).Select(index => new Marker(
            (BitConverter.ToUInt32(places, 4 * index) - 1.0) / rateHz,
            $"{BitConverter.ToUInt16(types, 2 * index)}",
            BitConverter.ToUInt32(lengths, 4 * index) is > 1 and var samples ? samples / rateHz : null))];
    }
}
