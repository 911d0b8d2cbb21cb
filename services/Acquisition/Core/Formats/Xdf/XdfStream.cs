using System.Text;
using System.Xml;
using System.Xml.Linq;
using Lims.Contracts;
using Lims.Contracts.Events;

namespace Lims.Acquisition.Core.Formats.Xdf;

/// <summary>One stream of an XDF file: what its header says, and how far its clock is from the recorder's.</summary>
internal sealed class XdfStream
{
    private const string Factor = "scaling_factor";

    private static readonly string[] Harmless =
        ["info", "name", "type", "channel_count", "nominal_srate", "channel_format", "desc", "channels", "channel", "label", "unit"];

    private readonly XElement info;
    private readonly bool isWhole;

    public XdfStream(byte[] xml)
    {
        try
        {
            XmlReader Open() =>
                XmlReader.Create(new StringReader(HeaderText.Decode(xml)), new() { DtdProcessing = DtdProcessing.Prohibit, CheckCharacters = false });

            // Building a tree takes time by the square of its depth.
            using var survey = Open();
            while (survey.Read())
            {
                if (survey.Depth > Limits.Depth) throw XdfFile.Damaged($"a stream's header is nested deeper than the limit of {Limits.Depth}");
                if (survey.AttributeCount > Limits.Channels) throw XdfFile.Damaged($"an element has more than the limit of {Limits.Channels:N0} attributes");
            }
            using var reader = Open();
            info = XElement.Load(reader);
        }
        catch (XmlException)
        {
            throw XdfFile.Damaged("a stream's header is not XML");
        }
        Count = HeaderText.Number(Text(info, "channel_count")) is >= 1 and <= 1e6 and var count
            ? (int)count
            : throw XdfFile.Damaged("a stream has no channel count");
        NominalHz = HeaderText.Number(Text(info, "nominal_srate")) is >= Limits.LowestRateHz and var rate ? rate : null;
        isWhole = Text(info, "channel_format") == "int64";
        (Width, Stored) = Text(info, "channel_format") switch
        {
            "string" => (0, SampleFormat.F64),
            "int8" => (1, SampleFormat.F64),
            "int16" => (2, SampleFormat.I16),
            "int32" => (4, SampleFormat.I32),
            "int64" => (8, SampleFormat.F64),
            "float32" => (4, SampleFormat.F32),
            "double64" => (8, SampleFormat.F64),
            _ => throw XdfFile.Damaged("a stream has an unknown channel format"),
        };
    }

    public string Name => Text(info, "name");

    public bool IsEeg => Text(info, "type").ToUpperInvariant() is "EEG" or "EXG";

    public int Count { get; }

    public double? NominalHz { get; }

    /// <summary>The bytes of one value; 0 for text.</summary>
    public int Width { get; }

    public SampleFormat Stored { get; }

    public bool IsSignal => Width > 0 && NominalHz is not null;

    public bool IsOfMarkers => Text(info, "type").ToUpperInvariant().TrimEnd('S') is "MARKER" or "TRIGGER" or "EVENT" or "STIM";

    public long Samples { get; set; }

    public List<(double Time, double Offset)> Offsets { get; } = [];

    /// <summary>The header with only what reading needs: its description may hold a subject's name, or a computer's.</summary>
    public byte[] Blanked()
    {
        bool IsNeeded(XElement element) => Harmless.Contains(element.Name.LocalName) || (element.Name == Factor && ScaleOf(element.Parent) != 1);
        XElement Kept(XElement from, int depth) => from.HasElements
            ? new(from.Name, from.Elements().Where(child => depth < 4 && IsNeeded(child)
                && (from.Name != "desc" || child.Name == "channels")).Select(child => Kept(child, depth + 1)))
            : new(from.Name, from.Name == "desc" ? "" : string.Concat(from.Value.Where(XmlConvert.IsXmlChar)));
        return Encoding.UTF8.GetBytes(Kept(info, 0).ToString(SaveOptions.DisableFormatting));
    }

    public List<ChannelInfo> Channels(double rateHz)
    {
        var described = info.Element("desc")?.Element("channels")?.Elements("channel").ToList() ?? [];
        return [.. Enumerable.Range(0, Limits.CheckChannels(Count)).Select(i => described.ElementAtOrDefault(i))
            .Select(channel => new ChannelInfo(Text(channel, "label"), Text(channel, "unit"), rateHz, Stored, ScaleOf(channel), 0))];
    }

    public double Value(ReadOnlySpan<byte> bytes) => (Width, Stored) switch
    {
        (1, _) => (sbyte)bytes[0],
        (2, _) => BitConverter.ToInt16(bytes),
        (4, SampleFormat.I32) => BitConverter.ToInt32(bytes),
        (4, _) => BitConverter.ToSingle(bytes),
        _ => isWhole ? BitConverter.ToInt64(bytes) : BitConverter.ToDouble(bytes),
    };

    /// <summary>BrainAmp's program can send counts under a unit of µV, with their size beside it. Streams of real numbers are scaled already.</summary>
    private double ScaleOf(XElement? channel) =>
        Text(info, "channel_format").StartsWith("int", StringComparison.Ordinal) && HeaderText.Number(Text(channel, Factor)) is > 0 and < 1e9 and var size
            ? size
            : 1;

    private static string Text(XElement? parent, string name) =>
        parent?.Element(name) is { HasElements: false } child ? Words.Printable(child.Value).Trim() : "";
}
