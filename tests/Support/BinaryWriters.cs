using System.Text;
using Lims.Contracts.Events;

namespace Lims.Tests.Support;

/// <summary>Writes FIF, GDF, Neuroscan and Nihon Kohden files. MNE must read each as Lims does, so a mistake here cannot hide one there.</summary>
public sealed class BinaryWriters(FormatWriters recording)
{
    private int Count => recording.Leads.Length;

    private IEnumerable<double> Frames => Enumerable.Range(0, recording.Samples).SelectMany(i => recording.Values.Select(lead => lead[i]));

    public void Write(string path, string format)
    {
        using var file = new BinaryWriter(File.Create(path));
        switch (format)
        {
            case "fif": Fif(file); break;
            case "EEG": NihonKohden(file, path); break;
            case "gdf-1" or "gdf-2": Gdf(file, format == "gdf-1"); break;
            default: Neuroscan(file, format == "cnt-32"); break;
        }
    }

    private static byte[] Text(string text, int length) => Encoding.ASCII.GetBytes(text.PadRight(length, '\0'));

    private static BinaryWriter At(BinaryWriter file, long place)
    {
        file.BaseStream.Position = place;
        return file;
    }

    private int SampleOf(Marker marker) => (int)Math.Round(marker.Time * recording.RateHz);

    private void Fif(BinaryWriter file)
    {
        static byte[] Integers(params int[] values) => [.. values.SelectMany(value => BitConverter.GetBytes(value).Reverse())];
        static byte[] Floats(params IEnumerable<double> values) => Integers([.. values.Select(value => BitConverter.SingleToInt32Bits((float)value))]);
        void Tag(int kind, int type, byte[] data, int next = 0) => file.Write([.. Integers(kind, type, data.Length, next), .. data]);
        void Block(int kind, Action inside)
        {
            Tag(104, 3, Integers(kind));
            inside();
            Tag(105, 3, Integers(kind));
        }

        const int First = 300;
        Tag(100, 31, Integers(0x10003, 0, 0, 0, int.MaxValue));
        Tag(101, 3, Integers(-1));
        Block(100, () =>
        {
            Block(101, () =>
            {
                Tag(200, 3, Integers(Count));
                Tag(201, 4, Floats(recording.RateHz));
                Tag(212, 10, Text(FormatWriters.Person, 0));
                Block(106, () => Tag(403, 10, Text(FormatWriters.Person, 0)));
                foreach (var (index, lead) in recording.Leads.Index())
                    Tag(203, 30, [.. Integers(index + 1, index + 1, 2), .. Floats(1e-3, 1e-4), .. Integers(1), .. new byte[48], .. Integers(107, 0),
                        .. Text(lead, 16)]);
            });
            Block(3810, () =>
            {
                foreach (var kind in new[] { 3568, 3569 })
                    Tag(kind, 4, Floats(recording.Markers.Select(marker => marker.Time + ((double)First / recording.RateHz))));
                Tag(206, 10, Text(string.Join(':', recording.Markers.Select(marker => marker.Label)), 0));
            });
            Block(102, () =>
            {
                Tag(208, 3, Integers(First));
                foreach (var buffer in Frames.Chunk(Count * 50)) Tag(300, 3, Integers([.. buffer.Select(value => (int)Math.Round(10 * value))]));
            });
        });
        Tag(108, 0, [], next: -1);
    }

    private void Gdf(BinaryWriter file, bool isFirst)
    {
        file.Write([.. Text(isFirst ? "GDF 1.25" : "GDF 2.10", 8), .. Text($"X {FormatWriters.Person}", 248 + (256 * Count))]);
        At(file, 184).Write(isFirst ? 256L * (Count + 1) : Count + 1);
        At(file, 236).Write((long)(recording.Samples / recording.RateHz));
        foreach (var value in new[] { 1, 1, Count }) file.Write(value);
        foreach (var (index, lead) in recording.Leads.Index())
        {
            BinaryWriter Field(int before, int width) => At(file, 256 + (before * Count) + (index * width));
            Field(0, 16).Write(Text(lead, 16));
            if (isFirst) Field(96, 8).Write(Text("uV", 8));
            else Field(102, 2).Write((ushort)4275);
            foreach (var (place, sign) in new[] { (104, -1), (112, 1) })
            {
                Field(place, 8).Write(sign * 3000.0);
                Field(place + 16, 8).Write(isFirst ? BitConverter.GetBytes(sign * 30_000L) : BitConverter.GetBytes(sign * 30_000.0));
            }
            Field(216, 4).Write(recording.RateHz);
            Field(220, 4).Write(3);
        }

        At(file, 256 * (Count + 1));
        var records = Enumerable.Range(0, recording.Samples / recording.RateHz).SelectMany(
            record => recording.Values.SelectMany(lead => lead.Skip(record * recording.RateHz).Take(recording.RateHz)));
        foreach (var value in records) file.Write((short)Math.Round(10 * value));
        file.Write(1 | ((isFirst ? recording.RateHz : recording.Markers.Length) << 8));
        file.Write(isFirst ? BitConverter.GetBytes(recording.Markers.Length) : BitConverter.GetBytes((float)recording.RateHz));
        foreach (var marker in recording.Markers) file.Write(SampleOf(marker) + 1);
        foreach (var marker in recording.Markers) file.Write(ushort.Parse(marker.Label));
    }

    private void Neuroscan(BinaryWriter file, bool isWide)
    {
        var (dataAt, frameBytes) = (900 + (75 * Count), Count * (isWide ? 4 : 2));
        file.Write(Text("Version 3.0", dataAt));
        At(file, 121).Write(Text(FormatWriters.Person, 20));
        At(file, 370).Write((ushort)Count);
        At(file, 376).Write((ushort)recording.RateHz);
        At(file, 864).Write(recording.Samples);
        At(file, 886).Write(dataAt + (recording.Samples * frameBytes));
        foreach (var (index, lead) in recording.Leads.Index())
        {
            At(file, 900 + (75 * index)).Write(Text(lead, 10));
            At(file, 919 + (75 * index)).Write(1f + index);
            file.Write(3f - (index * index));
            At(file, 947 + (75 * index)).Write((short)7);
            At(file, 959 + (75 * index)).Write(10.24f);
            At(file, 971 + (75 * index)).Write(2f);
        }

        At(file, dataAt);
        foreach (var count in Frames.Select(value => 7 + (int)Math.Round(10 * value))) file.Write(BitConverter.GetBytes(count)[..(isWide ? 4 : 2)]);
        file.Write([2, .. BitConverter.GetBytes(19L * recording.Markers.Length)]);
        foreach (var marker in recording.Markers)
            file.Write([.. BitConverter.GetBytes(int.Parse(marker.Label)), .. BitConverter.GetBytes(dataAt + ((SampleOf(marker) + 1) * frameBytes)),
                .. new byte[11]]);
        file.Write(Text($"C:/{FormatWriters.Person}/a.cnt", 0));
    }

    private void NihonKohden(BinaryWriter file, string path)
    {
        const int Control = 0x400, Waveform = 0x17FE, Second = 0x1000;
        static void Head(BinaryWriter one)
        {
            one.Write([.. Text("EEG-1100C V01.00", 16), .. Text(FormatWriters.Person, 0x30), .. Text("20260101120000", 0x41),
                .. Text("EEG-1100C V01.00", 16), 1]);
            one.Write(Control);
        }
        Head(file);
        At(file, Control + 17).Write([1, .. BitConverter.GetBytes(Waveform)]);
        At(file, Waveform).Write((byte)1);
        At(file, Waveform + 0x1A).Write((ushort)(0xC000 | recording.RateHz));
        file.Write(10 * recording.Samples / recording.RateHz);
        At(file, Waveform + 0x26).Write([(byte)Count, .. Enumerable.Range(0, Count).SelectMany(code => (byte[])[(byte)code, .. new byte[9]])]);
        foreach (var value in Frames.Chunk(Count).SelectMany(frame => frame.Append(0))) file.Write((ushort)(0x8000 + Math.Round(value * 10.24)));

        File.WriteAllLines(Path.ChangeExtension(path, "21E"),
            ["[ELECTRODE]", .. recording.Leads.Select((lead, code) => $"{code:0000}={lead}"), "[SYSTEM_SETUP]", $"Name={FormatWriters.Person}"]);
        using (var patient = new BinaryWriter(File.Create(Path.ChangeExtension(path, "PNT")))) Head(patient);
        using var log = new BinaryWriter(File.Create(Path.ChangeExtension(path, "LOG")));
        Head(log);
        At(log, 0x92 + (20 * 22)).Write(Second);
        At(log, Control + 18).Write((ushort)recording.Markers.Length);
        foreach (var marker in recording.Markers) log.Write([.. Text(marker.Label, 20), .. Text($"{TimeSpan.FromSeconds(marker.Time):hhmmss}", 25)]);
        At(log, Second + 18).Write((ushort)recording.Markers.Length);
        foreach (var marker in recording.Markers) log.Write([.. new byte[20], .. Text($"0000{TimeSpan.FromSeconds(marker.Time):fff}", 25)]);
    }
}
