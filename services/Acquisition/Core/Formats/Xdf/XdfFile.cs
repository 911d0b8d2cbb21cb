using Lims.Contracts;
using Lims.Contracts.Events;

namespace Lims.Acquisition.Core.Formats.Xdf;

/// <summary>XDF, as LabRecorder writes it: one stream of signals, and the markers of all marker streams on the same clock.</summary>
internal sealed class XdfFile : RecordingFile
{
    private const ushort StreamHeader = 2, SampleChunk = 3, ClockOffset = 4;
    private const int MostTextBytes = 4 << 20;
    private const int MostStreams = 256;

    /// <summary>Network time stamps jitter by far more than a sample.</summary>
    private const double ShortestGapSeconds = 0.25;

    private readonly string path;
    private readonly bool isFirstEdition;
    private readonly Dictionary<uint, XdfStream> streams = [];
    private readonly List<IdentityField> identity = [];
    private readonly List<Warning> warnings = [];
    private readonly XdfStream signal;
    private readonly Annotations annotations;

    private delegate void SampleTaker(XdfStream stream, double stamp, ReadOnlySpan<byte> values);

    public XdfFile(string path, Reading options)
    {
        (this.path, isFirstEdition) = (path, options.IsFirstEdition);
        ReadHeaders();
        signal = Choose(options.Stream);
        Limits.CheckChannels(signal.Count);

        var clock = new SampleClock(ShortestGapSeconds, options.IsFirstEdition ? null : Losses());
        var (markers, corrections) = (new XdfMarkers(options), streams.Values.ToDictionary(stream => stream, stream => new ClockCorrection(stream.Offsets)));
        ReadSamples(stream => stream == signal || markers.Takes(stream), (stream, stamp, values) =>
        {
            var time = corrections[stream].Apply(stamp);
            if (stream == signal) clock.Add(time);
            else markers.Add(stream, time, values);
        });
        warnings.AddRange(markers.Warnings(streams.Values.Where(stream => stream != signal && stream.Samples > 0)));
        clock.Finish(signal.NominalHz);
        if (Math.Abs((clock.RateHz / signal.NominalHz!.Value) - 1) > 0.001)
            warnings.Add(
                new(WarningKind.Rate, $"The stream claims {signal.NominalHz:0.###} Hz, but its time stamps give {clock.RateHz:0.###} Hz, which is used."));
        Channels = signal.Channels(clock.RateHz);
        annotations = new([.. markers.All.Select(marker => marker with { Time = Math.Round(clock.TimeOf(marker.Time), 7) })], clock.Gaps, warnings);
    }

    public override string Format => "XDF";

    public override IReadOnlyList<ChannelInfo> Channels { get; }

    public override IReadOnlyList<FilePart> Parts => [new("xdf", path, identity)];

    public static RefusedException Damaged(string how) => new($"The XDF file is damaged: {how}.");

    public override Annotations Read(SampleSink sink)
    {
        var (frames, converts) = (new Frames(signal.Count, Signals.Samples.Width(signal.Stored), sink), signal.Stored == SampleFormat.F64);
        ReadSamples(stream => stream == signal, (_, _, values) =>
        {
            if (!converts) frames.Add(values);
            for (var at = 0; converts && at < values.Length; at += signal.Width) frames.Add([signal.Value(values[at..])]);
        });
        frames.Flush();
        return annotations;
    }

    private static long Length(BinaryReader file) => file.ReadByte() switch
    {
        1 => file.ReadByte(),
        4 => file.ReadUInt32(),
        8 => file.ReadInt64() is >= 0 and var length ? length : throw Damaged("a length is negative"),
        _ => throw Damaged($"byte {file.BaseStream.Position:N0} begins no length"),
    };

    private Dictionary<long, double> Losses()
    {
        var (jumps, correction) = (new StampJumps(), new ClockCorrection(signal.Offsets));
        ReadSamples(stream => stream == signal, (_, stamp, _) => jumps.Add(correction.Apply(stamp)));
        return jumps.Finish();
    }

    private XdfStream Choose(string? name)
    {
        var candidates = streams.Values.Where(stream => stream.IsSignal && stream.Samples > 0).ToList();
        var fitting = candidates.FindAll(
            stream => name is null ? stream.IsEeg || !candidates.Exists(other => other.IsEeg) : stream.Name.Equals(name, StringComparison.OrdinalIgnoreCase));
        return fitting is [var only] ? only : throw new RefusedException(candidates.Count == 0
            ? "The XDF file holds no stream of regularly sampled numbers."
            : $"Choose the XDF file's stream with --stream: {Words.List(candidates.Select(stream => Words.Quote(stream.Name)), "or")}.");
    }

    /// <summary>Visits each whole chunk that belongs to a stream. A recorder that crashed leaves its last one unfinished.</summary>
    private bool EachChunk(Action<BinaryReader, ushort, uint, long, long> visit)
    {
        using var file = new BinaryReader(new FileStream(path, FileMode.Open, FileAccess.Read, FileShare.Read, 1 << 16) { Position = 4 });
        var size = file.BaseStream.Length;
        for (long start = 4, end; start < size; file.BaseStream.Position = start = end)
        {
            if (size - start < 11) return false;
            var length = Length(file);
            if (length > size - file.BaseStream.Position) return false;
            end = file.BaseStream.Position + length;
            try
            {
                if (length >= 6 && file.ReadUInt16() is (StreamHeader or SampleChunk or ClockOffset) and var tag)
                    visit(file, tag, file.ReadUInt32(), start, end);
            }
            catch (EndOfStreamException)
            {
                throw Damaged("its last chunk holds less than it says");
            }
            if (file.BaseStream.Position > end) throw Damaged($"the chunk at byte {start:N0} holds less than it says");
        }
        return true;
    }

    private void ReadHeaders()
    {
        var whole = EachChunk((file, tag, id, start, end) =>
        {
            if (tag == StreamHeader) ReadHeader(file, id, start, end);
            else if (!streams.TryGetValue(id, out var stream)) throw Damaged($"the chunk at byte {start:N0} belongs to no stream");
            else if (tag == SampleChunk) stream.Samples += Math.Min(Length(file), end - start);
            else if ((Time: file.ReadDouble(), Offset: file.ReadDouble()) is ( > -1e13 and < 1e13, > -1e13 and < 1e13) measured) stream.Offsets.Add(measured);
        });
        if (!whole) warnings.Add(new(WarningKind.CutShort, "The file's last chunk is unfinished and was left out."));
    }

    private void ReadHeader(BinaryReader file, uint id, long start, long end)
    {
        if (end - start > MostTextBytes || streams.Count == MostStreams) throw Damaged($"it has over {MostStreams} streams, or a header of over 4 MiB");
        var stream = new XdfStream(file.ReadBytes((int)(end - file.BaseStream.Position)));
        if (!streams.TryAdd(id, stream)) throw Damaged("two streams have one id");
        var blank = stream.Blanked();
        file.BaseStream.Position = start;
        identity.Add(new(start, file.ReadBytes((int)(end - start)),
            [4, .. BitConverter.GetBytes(blank.Length + 6), (byte)StreamHeader, 0, .. BitConverter.GetBytes(id), .. blank]));
    }

    /// <summary>A sample without a stamp comes one period after the one before. Of a sample of texts, the first that is not empty is taken.</summary>
    private void ReadSamples(Func<XdfStream, bool> wanted, SampleTaker take)
    {
        var (stamps, buffer) = (streams.Keys.ToDictionary(id => id, _ => 0.0), new byte[8 * Limits.Channels]);
        EachChunk((file, tag, id, _, end) =>
        {
            if (tag != SampleChunk || streams[id] is var stream && !wanted(stream)) return;
            for (var left = Length(file); left > 0 && file.BaseStream.Position <= end; left--)
            {
                stamps[id] =
                    file.ReadByte() switch
                    {
                        8 => file.ReadDouble(),
                        0 => stamps[id] + (1 / stream.NominalHz ?? 0),
                        _ => throw Damaged("a time stamp has no valid length")
                    };
                var values = stream.Width > 0 ? buffer.AsSpan(0, stream.Width * stream.Count) : Text(file, end);
                if (stream.Width > 0) file.BaseStream.ReadExactly(values);
                for (var other = 1; stream.Width == 0 && other < stream.Count; other++)
                {
                    var text = Text(file, end);
                    if (values.IsEmpty && !isFirstEdition) values = text;
                }
                take(stream, stamps[id], values);
            }
        });
    }

    private static byte[] Text(BinaryReader file, long end) => Length(file) is var length && length <= Math.Min(MostTextBytes, end - file.BaseStream.Position)
        ? file.ReadBytes((int)length)
        : throw Damaged("a marker is longer than its chunk");
}
