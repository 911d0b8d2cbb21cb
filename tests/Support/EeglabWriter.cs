using System.IO.Compression;
using System.Runtime.InteropServices;
using System.Text;
using PureHDF;

namespace Lims.Tests.Support;

/// <summary>Writes EEGLAB datasets: with an .fdt, packed with the fields as variables of their own, or as MATLAB 7.3.</summary>
public sealed class EeglabWriter(FormatWriters recording)
{
    private float[] Frames => [.. Enumerable.Range(0, recording.Samples).SelectMany(i => recording.Values.Select(lead => (float)lead[i]))];

    public void Write(string path, string format)
    {
        Dictionary<string, object> fields = new()
        {
            ["subject"] = FormatWriters.Person,
            ["nbchan"] = (double)recording.Leads.Length,
            ["pnts"] = (double)recording.Samples,
            ["trials"] = 1.0,
            ["srate"] = (double)recording.RateHz,
            ["xmin"] = 0.0,
            ["data"] = format == "set-fdt" ? $"{FormatWriters.Person}.fdt" : Frames,
            ["chanlocs"] = recording.Leads.Select(lead => new Dictionary<string, object> { ["labels"] = lead }).ToList(),
            ["event"] = recording.Markers.Select(marker => new Dictionary<string, object>
            {
                ["type"] = marker.Label is ['-', ..] ? double.Parse(marker.Label) : marker.Label,
                ["latency"] = 1 + Math.Round(marker.Time * recording.RateHz),
            }).ToList(),
        };
        if (format == "set-hdf5")
        {
            Hdf5(path, fields);
            return;
        }
        if (format == "set-fdt") File.WriteAllBytes(Path.ChangeExtension(path, "fdt"), MemoryMarshal.AsBytes(Frames.AsSpan()));
        var body = format == "set-fdt"
            ? Matrix("EEG", new List<Dictionary<string, object>> { fields })
            : fields.SelectMany(one => Packed(Matrix(one.Key, one.Value)));
        File.WriteAllBytes(path, [.. Header("MATLAB 5.0 MAT-file", 1), .. body]);
    }

    public static byte[] Header(string text, byte version) => [.. Encoding.ASCII.GetBytes(text.PadRight(124)), 0, version, .. "IM"u8];

    public static byte[] Packed(byte[] element)
    {
        var packed = new MemoryStream();
        using (var zlib = new ZLibStream(packed, CompressionLevel.Fastest, leaveOpen: true)) zlib.Write(element);
        return [.. Integers(15, (int)packed.Length), .. packed.ToArray()];
    }

    public static byte[] Integers(params int[] values) => [.. values.SelectMany(BitConverter.GetBytes)];

    public static byte[] Element(int type, byte[] data) => [.. Integers(type, data.Length), .. data, .. new byte[-data.Length & 7]];

    private byte[] Matrix(string name, object value)
    {
        (int Class, int Rows, int Count, byte[] Body) parts = value switch
        {
            string text => (4, 1, text.Length, Element(4, Encoding.Unicode.GetBytes(text))),
            double number => (6, 1, 1, Element(9, BitConverter.GetBytes(number))),
            float[] frames => (7, recording.Leads.Length, frames.Length, Element(7, MemoryMarshal.AsBytes(frames.AsSpan()).ToArray())),
            List<Dictionary<string, object>> { Count: > 0 } items => (2, 1, items.Count,
            [
                .. Integers(0x40005, 16), .. Element(1, Encoding.ASCII.GetBytes(string.Concat(items[0].Keys.Select(key => key.PadRight(16, '\0'))))),
                .. items.SelectMany(item => item.Values).SelectMany(field => Matrix("", field)),
            ]),
            _ => (6, 1, 0, Element(9, [])),
        };
        byte[] head = [.. Element(6, Integers(parts.Class, 0)), .. Element(5, Integers(parts.Rows, parts.Count / parts.Rows))];
        return Element(14, [.. head, .. Element(1, Encoding.ASCII.GetBytes(name)), .. parts.Body]);
    }

    private void Hdf5(string path, Dictionary<string, object> fields)
    {
        var (references, dataset) = (new H5Group(), new H5Group());
        H5Dataset Classed(object values, string kind, ulong[] sizes) => new(values, fileDims: sizes) { Attributes = { ["MATLAB_class"] = kind } };
        H5Object Node(object value) => value switch
        {
            string text => Classed(text.Select(letter => (ushort)letter).ToArray(), "char", [(ulong)text.Length, 1]),
            double number => Classed(new[] { number }, "double", [1, 1]),
            float[] frames => Classed(frames, "single", [(ulong)recording.Samples, (ulong)recording.Leads.Length]),
            _ => Structs((List<Dictionary<string, object>>)value),
        };
        H5Group Structs(List<Dictionary<string, object>> items)
        {
            var group = new H5Group();
            foreach (var field in items.SelectMany(item => item.Keys).Distinct())
                group[field] = items.Select(item => new H5ObjectReference((H5Object)(references[$"{references.Count}"] = Node(item[field])))).ToArray();
            return group;
        }

        foreach (var (name, value) in fields) dataset[name] = Node(value);
        new H5File { ["#refs#"] = references, ["EEG"] = dataset }.Write(path, new H5WriteOptions(UserBlockSize: 512));
        using var file = File.OpenWrite(path);
        file.Write(Header("MATLAB 7.3 MAT-file", 2));
    }
}
