using System.Text;
using Lims.Acquisition.Core.Formats.Edf;
using Lims.Contracts.Events;

namespace Lims.Tests.Support;

/// <summary>Writes one recording in each format, from the formats' descriptions. Values are whole tenths of a µV, which all but Nihon Kohden hold.</summary>
public sealed record FormatWriters(string[] Leads, double[][] Values, int RateHz, Marker[] Markers)
{
    public const string Person = "Named_Person";

    public static TheoryData<string> Names =>
    [
        "edf", "bdf", "vhdr-int16", "vhdr-int32-vectorized", "vhdr-float", "vhdr-ascii", "vhdr-ascii-vectorized", "xdf", "openbci", "csv", "tsv",
        "set-fdt", "set-packed", "set-hdf5", "fif", "gdf-1", "gdf-2", "cnt-16", "cnt-32", "EEG",
    ];

    public int Samples => Values[0].Length;

    public static FormatWriters Small { get; } = new(
        ["C3", "C4"], [[.. Enumerable.Range(0, 200).Select(i => i / 10.0)], [.. Enumerable.Range(0, 200).Select(i => -(i % 7) * 30.1)]], 100,
        [new(0.5, "1"), new(1.25, "2")]);

    /// <summary>The file to open, and what a user must say about it.</summary>
    public (string Path, Reading Options) Write(string format, string folder)
    {
        var path = Path.Combine(folder, $"{Person}.{format.Split('-')[0]}");
        switch (format.Split('-')[0])
        {
            case "edf" or "bdf": Edf(path, format == "bdf"); break;
            case "vhdr": BrainVision(path, format); break;
            case "set": new EeglabWriter(this).Write(path, format); break;
            case "fif" or "gdf" or "cnt" or "EEG": new BinaryWriters(this).Write(path, format); break;
            case "xdf": Xdf(path); break;
            case "csv":
                Table(path, $"{Person};\nTime (ms);{string.Join(';', Leads.Select(lead => $"{lead} [µV]"))};Marker",
                i => $"{1000.0 * i / RateHz};{Row(i, ';')};{Label(i)}".Replace('.', ',')); break;
            case "tsv":
                Table(
                path, $"{string.Join('\t', Leads)}\tevent", i => $"{Row(i, '\t')}\t{Label(i) ?? "0"}"); return (path, new(Unit: "uV", RateHz: RateHz));
            default:
                Table(path,
                    $"%OpenBCI Raw EXG Data\n%Number of channels = {Leads.Length}\n%Sample Rate = {RateHz} Hz\n"
                    + $"Sample Index, {string.Join(", ", Leads.Select((_, i) => $"EXG Channel {i}"))}, Marker Channel",
                    i => $"{i % 256}, {Row(i, ',')}, {Label(i) ?? "0.0"}");
                return (path, new(Map: Leads.Index().ToDictionary(lead => $"EXG Channel {lead.Index}", lead => lead.Item)));
        }
        return (path, new());
    }

    private string Row(int sample, char separator) => string.Join(separator, Values.Select(lead => $"{lead[sample]:0.0}"));

    private string? Label(int sample) => Array.Find(Markers, marker => Math.Round(marker.Time * RateHz) == sample)?.Label;

    private void Table(string path, string header, Func<int, string> row) => File.WriteAllLines(path, Enumerable.Range(0, Samples).Select(row).Prepend(header));

    private void Edf(string path, bool bdf)
    {
        using (var file = File.Create(path))
        {
            new EdfWriter(
                [.. Leads.Select(lead => new EdfChannel(lead, "µV", bdf ? 838_860.7 / 1000 : 3276.7))], RateHz, Samples / RateHz, Markers)
            { Bdf = bdf }
                .Write(file, (lead, first, values) => Values[lead].AsSpan((int)first, values.Length).CopyTo(values));
        }
        Recordings.Patch(path, 8, $"X X X {Person}");
    }

    private void BrainVision(string path, string format)
    {
        var (vectorized, ascii) = (format.Contains("vectorized"), format.Contains("ascii"));
        var rows = vectorized ? Values : Enumerable.Range(0, Samples).Select(i => Values.Select(lead => lead[i]).ToArray());
        var (type, bytes) = format.Split('-')[1] switch
        {
            "int16" => ("INT_16", (Func<double, byte[]>)(value => BitConverter.GetBytes((short)Math.Round(10 * value)))),
            "int32" => ("INT_32", value => BitConverter.GetBytes((int)Math.Round(10 * value))),
            _ => ("IEEE_FLOAT_32", value => BitConverter.GetBytes((float)(10 * value))),
        };
        if (ascii)
            File.WriteAllLines(
                Path.ChangeExtension(path, "eeg"), rows.Select(row => "x " + string.Join(' ', row.Select(value => $"{10 * value:0.0}".Replace('.', ',')))));
        else File.WriteAllBytes(Path.ChangeExtension(path, "eeg"), [.. rows.SelectMany(row => row).SelectMany(bytes)]);
        File.WriteAllText(path, $"""
            Brain Vision Data Exchange Header File Version 1.0
            ; from {Person}
            [Common Infos]
            DataFile={Person}.eeg
            MarkerFile={Person}.vmrk
            DataFormat={(ascii ? "ASCII" : "BINARY")}
            DataOrientation={(vectorized ? "VECTORIZED" : "MULTIPLEXED")}
            NumberOfChannels={Leads.Length}
            SamplingInterval={1e6 / RateHz}
            [ASCII Infos]
            DecimalSymbol=,
            SkipColumns=1
            [Binary Infos]
            BinaryFormat={type}
            [Channel Infos]
            {string.Join('\n', Leads.Select((lead, i) => $"Ch{i + 1}={lead},,0.1,µV"))}
            [Comment]
            Subject: {Person}
            """, Encoding.Latin1);
        File.WriteAllLines(Path.ChangeExtension(path, "vmrk"),
        [
            "Brain Vision Data Exchange Marker File, Version 1.0", "[Common Infos]", $"DataFile={Person}.eeg", "[Marker Infos]",
            .. Markers.Select((marker, i) => $"Mk{i + 1}=Stimulus,{marker.Label},{Math.Round(marker.Time * RateHz) + 1},1,0"),
        ]);
    }

    // The markers come from another computer, whose clock is 5,000 s ahead and gains 1 ms a second.
    private void Xdf(string path)
    {
        using var file = File.Create(path);
        void Chunk(short tag, int stream, byte[] body) =>
            file.Write([4, .. BitConverter.GetBytes(body.Length + 6), .. BitConverter.GetBytes(tag), .. BitConverter.GetBytes(stream), .. body]);
        static byte[] Header(string type, int count, int rate, string format, string description) => Encoding.UTF8.GetBytes(
            $"<info><name>{type}</name><type>{type}</type><channel_count>{count}</channel_count><nominal_srate>{rate}</nominal_srate>"
            + $"<channel_format>{format}</channel_format><desc>{description}</desc></info>");
        static double Theirs(double ours) => 5000 + (1.001 * ours);

        file.Write("XDF:"u8);
        var channels = string.Concat(Leads.Select(lead => $"<channel><label>{lead}</label><unit>microvolts</unit></channel>"));
        Chunk(2, 1, Header("EEG", Leads.Length, RateHz, "double64", $"<subject><name>{Person}</name></subject><channels>{channels}</channels>"));
        Chunk(2, 2, Header("Markers", 1, 0, "string", ""));
        for (var ours = 95.0; ours < 110 + (Samples / RateHz); ours += 5)
            Chunk(4, 2, [.. BitConverter.GetBytes(Theirs(ours)), .. BitConverter.GetBytes(ours - Theirs(ours))]);
        foreach (var chunk in Enumerable.Range(0, Samples).Chunk(50))
        {
            Chunk(3, 1, [1, (byte)chunk.Length, .. chunk.SelectMany(i =>
                (byte[])[.. i == chunk[0] ? [8, .. BitConverter.GetBytes(100 + ((double)i / RateHz))] : new byte[1],
                    .. Values.SelectMany(lead => BitConverter.GetBytes(lead[i]))])]);
        }
        foreach (var marker in Markers)
            Chunk(3, 2, [1, 1, 8, .. BitConverter.GetBytes(Theirs(100 + marker.Time)), 1, (byte)marker.Label.Length, .. Encoding.UTF8.GetBytes(marker.Label)]);
    }
}
