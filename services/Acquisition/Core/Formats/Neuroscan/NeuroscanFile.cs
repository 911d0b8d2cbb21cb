using Lims.Contracts;
using Lims.Contracts.Events;

namespace Lims.Acquisition.Core.Formats.Neuroscan;

/// <summary>Neuroscan's continuous file: a set-up, a record for each electrode, the samples, and a table of events.</summary>
internal sealed class NeuroscanFile : RecordingFile
{
    private const int SetupBytes = 900, ElectrodeBytes = 75;
    private const int ChannelsAt = 370, RateAt = 376, SamplesAt = 864, EventsAt = 886, BlockAt = 894;

    /// <summary>The upper half of an event's fourth byte.</summary>
    private const int DcReset = 0xB, Reject = 0xC, Accept = 0xD, StartStop = 0xE;

    private readonly string path;
    private readonly long dataAt, eventsAt, samples;
    private readonly int width, blockSamples;
    private readonly List<Warning> warnings = [];

    public NeuroscanFile(string path, Reading options)
    {
        using var file = new BinaryFile(this.path = path, Format);
        var count = Limits.CheckChannels(file.At<ushort>(ChannelsAt));
        (dataAt, eventsAt) = (SetupBytes + (ElectrodeBytes * count), file.At<uint>(EventsAt));
        if (file.Length > uint.MaxValue) throw new RefusedException("A Neuroscan file of over 4 GiB cannot name its events; export it as EDF from Curry.");
        if (eventsAt <= dataAt) throw new RefusedException("The Neuroscan file names no table of events: it is damaged, or holds epochs or averages.");
        file.Need(eventsAt, 9);

        (width, samples) = Layout(eventsAt - dataAt, count, file.At<int>(SamplesAt), options.SampleBits);
        blockSamples = Math.Max(1, file.At<int>(BlockAt) / width);
        if ((long)blockSamples * count * width > Limits.TableBytes || samples % blockSamples != 0) throw file.Damaged("its blocks do not fit its samples");
        Channels = [.. Enumerable.Range(0, count).Select(index => Channel(file, SetupBytes + (ElectrodeBytes * index)))];
        var bad = Channels.Where((_, index) => file.At<byte>(SetupBytes + (ElectrodeBytes * index) + 14) == 1).Select(channel => channel.Name);
        warnings.AddRange(BadChannels.Named([.. bad]));

        // Between the two fields are the date and the time. After the events come the program's settings, with its folders.
        var footer = eventsAt + 9 + file.At<uint>(eventsAt + 1);
        Parts = [new("cnt", path, [file.Zeroed(21, 225), file.Zeroed(247, 362), new(footer, file.Bytes(footer, file.Length - footer), [])])];
    }

    public override string Format => "Neuroscan";

    public override IReadOnlyList<ChannelInfo> Channels { get; }

    public override IReadOnlyList<FilePart> Parts { get; }

    private double RateHz => Channels[0].RateHz;

    public static bool Begins(ReadOnlySpan<byte> start) => start.StartsWith("Version 3.0\0"u8);

    public override Annotations Read(SampleSink sink)
    {
        using var file = new BinaryFile(path, Format);
        var (frames, run) = (new Frames(Channels.Count, width, sink), blockSamples * width);
        foreach (var piece in file.Pieces(dataAt, samples * Channels.Count * width, Channels.Count * run))
        {
            if (blockSamples == 1) frames.Add(piece.Span);
            for (var at = 0; blockSamples > 1 && at < piece.Length; at += run) sink(at / run % Channels.Count, piece.Span.Slice(at, run));
        }
        frames.Flush();

        var events = Events(file);
        var gaps = Gaps(events).Where(gap => gap.Time + gap.Duration > 0 && gap.Time < samples / RateHz).ToList();
        Warning[] told = gaps.Count == 0
            ? []
            : [new(WarningKind.Breaks, $"The file is paused or rejected at {Words.Count(gaps.Count, "place")}; no trial spans one.")];
        return new([.. events.Select(one => one.Marker)], gaps, [.. warnings, .. told]);
    }

    // The header does not say whether a sample has 16 bits or 32. Only a count that fits the data exactly settles it.
    private (int Width, long Samples) Layout(long bytes, int channels, int stated, int? bits)
    {
        int? fitting = stated > 0 && (double)bytes / stated / channels is (2 or 4) and var exact ? (int)exact : null;
        if (fitting is not null && bits is not null && bits != 8 * fitting)
            throw new RefusedException($"The Neuroscan file's size shows samples of {8 * fitting} bits; leave --sample-bits out.");
        var each = fitting ?? bits / 8 ?? throw new RefusedException(
            "The Neuroscan file does not settle how wide its samples are; give --sample-bits 32 (SynAmps2, NuAmps and later) or 16 (older amplifiers).");
        var held = bytes / each / channels;
        if (stated > held) warnings.Add(new(WarningKind.RecordCount, $"The header counts {stated:N0} samples, but the file holds {held:N0}, which were read."));
        if (stated > 0 && stated < held)
            warnings.Add(new(WarningKind.RecordCount,
                $"The header's {stated:N0} samples were read; {bytes - ((long)stated * each * channels):N0} bytes follow them."));
        return (each, stated > 0 ? Math.Min(stated, held) : held);
    }

    /// <summary>A press of the response pad or of a function key has no stimulus code, and is named as EEGLAB names it.</summary>
    private static string Label(byte[] entry) => (Stimulus: BitConverter.ToUInt16(entry), Keypad: entry[3] & 0xF, Keyboard: entry[2]) switch
    {
        { Stimulus: 0, Keypad: > 0 and var key } => $"keypad{key}",
        { Stimulus: 0, Keyboard: > 0 and var key } => $"keyboard{key}",
        var codes => $"{codes.Stimulus}",
    };

    private ChannelInfo Channel(BinaryFile file, int at)
    {
        const double CountsPerUnit = 204.8;
        var name = file.Text(at, 10);
        var scale = Limits.CheckScale((double)file.At<float>(at + 59) * file.At<float>(at + 71) / CountsPerUnit, name);
        var format = width == 2 ? SampleFormat.I16 : SampleFormat.I32;
        return new(name, ChannelInfo.Microvolts, Limits.CheckRate(file.At<ushort>(RateAt)), format, scale, -file.At<short>(at + 47) * scale);
    }

    private List<(Marker Marker, int Flag)> Events(BinaryFile file)
    {
        var kind = file.At<byte>(eventsAt);
        var size = kind switch { 1 => 8, 2 or 3 => 19, _ => throw file.Damaged("its table of events is of no known kind") };
        var table = file.Bytes(eventsAt + 9, file.At<uint>(eventsAt + 1));
        Limits.CheckCounts(table.Length / size, 0);
        return [.. table.Chunk(size).Where(one => one.Length == size).Select(one =>
        {
            // An event names the place just after its sample: in bytes, or for the third kind in samples.
            var place = BitConverter.ToUInt32(one, 4);
            var after = kind == 3 ? place : Math.Floor((double)(place - dataAt) / (Channels.Count * width));
            return (new Marker((after - 1) / RateHz, Label(one)), one[3] >> 4);
        })];
    }

    private IEnumerable<Gap> Gaps(List<(Marker Marker, int Flag)> events)
    {
        double? rejectedSince = null;
        foreach (var (marker, flag) in events.Append((new(samples / RateHz, ""), Accept)))
        {
            if (flag is DcReset or StartStop) yield return new(marker.Time, 0, Filled: true);
            if (flag == Accept && rejectedSince is { } from && marker.Time > from) yield return new(from, marker.Time - from, Filled: true);
            rejectedSince = flag switch { Reject => rejectedSince ?? marker.Time, Accept => null, _ => rejectedSince };
        }
    }
}
