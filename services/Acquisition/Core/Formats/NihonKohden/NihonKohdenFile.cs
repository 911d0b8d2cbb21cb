using System.Runtime.InteropServices;
using System.Text;
using Lims.Contracts;
using Lims.Contracts.Events;

namespace Lims.Acquisition.Core.Formats.NihonKohden;

/// <summary>Nihon Kohden's EEG-1100 and 2100 files: samples in <c>.EEG</c>, names in <c>.21E</c>, markers in <c>.LOG</c>, the patient in <c>.PNT</c>.</summary>
internal sealed class NihonKohdenFile : RecordingFile
{
    public const string Name = "Nihon Kohden";
    private const int BlockCountAt = 0x91, BlockListAt = 0x92, EntryBytes = 20;

    private readonly string path;
    private readonly string? log;
    private readonly Electrodes electrodes;
    private readonly List<(long At, long Samples)> blocks = [];

    public NihonKohdenFile(string path)
    {
        using var file = new BinaryFile(this.path = path, Name);
        var controls = Enumerable.Range(0, file.At<byte>(BlockCountAt)).Select(index => (long)file.At<uint>(BlockListAt + (EntryBytes * index)));
        var waveforms = controls.SelectMany(at => Enumerable.Range(0, file.At<byte>(at + 17)).Select(i => (long)file.At<uint>(at + 18 + (EntryBytes * i))));
        var layouts = waveforms.Select(at => TakeBlock(file, at)).ToList();
        if (layouts is not [var (codes, rateHz), ..]) throw file.Damaged("it lists no samples; give the .EEG file, with its .21E and .LOG beside it");
        if (layouts.Exists(other => other.RateHz != rateHz || !other.Codes.SequenceEqual(codes)))
            throw new RefusedException("The Nihon Kohden file changes its channels or its rate on the way; export each part as EDF.");

        electrodes = new(Companions.With(path, ".21e"));
        Channels = [.. codes.Select(code => electrodes.Channel(code, rateHz))];
        (log, var patient) = (Companions.With(path, ".log"), Companions.With(path, ".pnt"));
        FilePart?[] parts = [Blanked("eeg", path), electrodes.Part, log is null ? null : Blanked("log", log), patient is null ? null : Emptied(patient)];
        Parts = [.. parts.OfType<FilePart>()];
    }

    public override string Format => Name;

    public override IReadOnlyList<ChannelInfo> Channels { get; }

    public override IReadOnlyList<FilePart> Parts { get; }

    public static bool Begins(byte[] start) => start.Length > BlockListAt && start[0x80] == 0
        && ((string[])["EEG-1100", "EEG-2100", "QI-403A", "DAE-2100"]).Any(Encoding.Latin1.GetString(start, 0, 8).StartsWith);

    public override Annotations Read(SampleSink sink)
    {
        // Each frame ends in a word of the machine's own marks.
        void Named(int channel, ReadOnlySpan<byte> values)
        {
            if (channel < Channels.Count) sink(channel, values);
        }
        using var file = new BinaryFile(path, Name);
        var (frames, frameBytes) = (new Frames(Channels.Count + 1, 2, Named), 2 * (Channels.Count + 1));
        foreach (var piece in blocks.SelectMany(block => file.Pieces(block.At, block.Samples * frameBytes, frameBytes)))
        {
            foreach (ref var count in MemoryMarshal.Cast<byte, ushort>(piece.Span)) count ^= 0x8000;
            frames.Add(piece.Span);
        }
        frames.Flush();

        var before = 0L;
        List<Gap> pauses = [.. blocks.SkipLast(1).Select(block => new Gap((before += block.Samples) / Channels[0].RateHz, 0, Filled: true))];
        return log is null
            ? new([], pauses, [.. electrodes.Warnings, new(WarningKind.NotRead, "No .LOG file is beside this one, so it has no markers.")])
            : new(Markers(log), pauses, electrodes.Warnings);
    }

    /// <summary>The names of its companions, and the patient's number.</summary>
    private static FilePart Blanked(string extension, string path)
    {
        using var file = new BinaryFile(path, Name);
        return new(extension, path, [file.Zeroed(0x10, 0x40), file.Zeroed(0x4F, 0x6F)]);
    }

    private static FilePart Emptied(string path)
    {
        using var file = new BinaryFile(path, Name);
        return new("pnt", path, [new(0, file.Bytes(0, file.Length), "\n"u8.ToArray())]);
    }

    // An entry has 20 bytes of text and its time as HHMMSS. A second list, 22 places on, goes on with the text and has the milliseconds.
    private static List<Marker> Markers(string path)
    {
        const int Entry = 45, SecondList = 22;
        using var file = new BinaryFile(path, "Nihon Kohden log");
        List<byte[]> Entries(int block)
        {
            long at = file.At<uint>(BlockListAt + (EntryBytes * block));
            return at == 0 ? [] : [.. file.Bytes(at + 20, Entry * file.At<byte>(at + 18)).Chunk(Entry)];
        }

        var (count, markers) = (file.At<byte>(BlockCountAt), new List<Marker>());
        for (var block = 0; block < count; block++)
        {
            var (entries, more) = (Entries(block), count <= SecondList ? Entries(block + SecondList) : []);
            foreach (var (index, entry) in entries.Index())
            {
                var rest = more.Count == entries.Count ? more[index] : new byte[Entry];
                if (!int.TryParse(entry.AsSpan(20, 6), out var clock)) throw file.Damaged($"entry {markers.Count + 1} has no time");
                var seconds = (clock / 10_000 * 3600) + (clock / 100 % 100 * 60) + (clock % 100);
                var text = HeaderText.BeforeZero([.. entry[..20].TakeWhile(letter => letter != 0), .. rest[..20]]);
                markers.Add(new(seconds + (int.TryParse(rest.AsSpan(24, 3), out var milliseconds) ? milliseconds / 1000.0 : 0), text));
            }
        }
        return markers;
    }

    private (byte[] Codes, double RateHz) TakeBlock(BinaryFile file, long at)
    {
        const int ChannelBytes = 10;
        if (file.At<byte>(at) != 1 || (blocks.Count > 0 && at < blocks[^1].At))
            throw file.Damaged("its list of blocks leads to no samples; give the .EEG file, with its .21E and .LOG beside it");
        var (count, rateHz) = (Limits.CheckChannels(file.At<byte>(at + 0x26)), Limits.CheckRate(file.At<ushort>(at + 0x1A) & 0x3FFF));
        var (first, samples) = (at + 0x27 + (ChannelBytes * count), (long)(file.At<uint>(at + 0x1C) * rateHz / 10));
        file.Need(first, 2.0 * samples * (count + 1));
        blocks.Add((first, samples));
        Limits.CheckCounts(0, blocks.Count);
        return ([.. file.Bytes(at + 0x27, ChannelBytes * count).Chunk(ChannelBytes).Select(channel => channel[0])], rateHz);
    }
}
