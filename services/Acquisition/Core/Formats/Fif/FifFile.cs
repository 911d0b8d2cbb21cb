using Lims.Acquisition.Core.Formats.Markers;
using Lims.Contracts;
using Lims.Contracts.Events;
using Lims.Signals;

namespace Lims.Acquisition.Core.Formats.Fif;

/// <summary>A raw recording in FIF, as MNE and Neuromag's systems write it.</summary>
internal sealed class FifFile : RecordingFile
{
    private const int InfoBlock = 101, NamesBlock = 113, ReferenceBlock = 118, ProjectionBlock = 314, BadBlock = 359, AnnotationsBlock = 3810;
    private const int Nothing = 108, Role = 115, Rate = 201, ChannelRecord = 203, Comment = 206, FirstSample = 208, HeadPoint = 213, HighPass = 223;
    private const int LongName = 258, Buffer = 300, SkippedBuffers = 301, SkippedSamples = 303, NameList = 3507, Onsets = 3568, Ends = 3569;
    private const int TextType = 10, TriggerKind = 3, Volts = 107, NextFile = 2;
    private const string Codes = "code";

    private static readonly int[] DataBlocks = [102, 112, 119];

    private readonly string path;
    private readonly Reading options;
    private readonly List<FifTag> tags;
    private readonly SampleFormat format;

    public FifFile(string path, Reading options)
    {
        using var file = new BinaryFile(this.path = path, Format);
        (this.options, tags) = (options, [.. FifTags.In(file)]);
        if (Data.Where(tag => tag.Kind == Buffer).Select(tag => tag.Type).Distinct().ToList() is not [var type])
            throw new RefusedException("The FIF file holds no continuous samples; give the raw file, and not epochs or averages.");
        if (Tags(ReferenceBlock, Role).Any(tag => file.Number(tag) == NextFile))
            throw new RefusedException("The FIF file is one part of a split recording; pick its EEG channels in MNE, and save it as one file.");
        format = type switch
        {
            2 or 16 => SampleFormat.I16,
            3 => SampleFormat.I32,
            4 => SampleFormat.F32,
            5 => SampleFormat.F64,
            _ => throw new RefusedException("The FIF file's samples are not real numbers."),
        };

        var rateHz = Limits.CheckRate(Tags(InfoBlock, Rate).Select(file.Number).FirstOrDefault());
        var highPass = Tags(InfoBlock, HighPass).Select(file.Number).FirstOrDefault();
        var (records, longNames) = (Tags(InfoBlock, ChannelRecord).ToList(), Tags(NamesBlock, LongName).ToList());
        Limits.CheckChannels(records.Count);
        string NameOf(int index) =>
            longNames.Count == records.Count ? file.Text(longNames[index].At, longNames[index].Size) : file.Text(records[index].At + 80, 16);
        Channels = [.. records.Select((record, index) => Channel(file, record, NameOf(index), rateHz) with { HighPassHz = highPass > 0 ? highPass : null })];
        Parts = [new("fif", path, [.. tags.Where(CanIdentify).Select(tag => Voided(file, tag))])];
    }

    public override string Format => "FIF";

    public override IReadOnlyList<ChannelInfo> Channels { get; }

    public override IReadOnlyList<FilePart> Parts { get; }

    private IEnumerable<FifTag> Data => tags.Where(tag => DataBlocks.Contains(tag.Block));

    public static bool Begins(ReadOnlySpan<byte> start) => start.StartsWith<byte>([0, 0, 0, 100, 0, 0, 0, 31, 0, 0, 0, 20]);

    public override Annotations Read(SampleSink sink)
    {
        using var file = new BinaryFile(path, Format);
        var (triggers, warnings) = (TriggerChannels().ToDictionary(index => index, index => new TriggerCodes(Channels[index], options)), new List<Warning>());
        var (skipped, gaps) = ReadSamples(file, (channel, stored) =>
        {
            sink(channel, stored);
            if (!triggers.TryGetValue(channel, out var codes)) return;
            var values = new double[stored.Length / format.Width()];
            Samples.Decode(Channels[channel], stored, values);
            foreach (var value in values) codes.Add(double.IsFinite(value) ? Math.Round(value) : 0);
        });
        var first = skipped + Data.Where(tag => tag.Kind == FirstSample).Select(file.Number).FirstOrDefault();
        List<Marker> markers = [.. Annotated(file, first / Channels[0].RateHz), .. triggers.Values.SelectMany(codes => codes.Markers(warnings))];
        return new(markers, gaps, [.. warnings, .. BadChannels.Named([.. Tags(BadBlock, NameList).SelectMany(file.Names).Select(WholeName)])]);
    }

    /// <summary>Lists of channels cut a name at 15 letters.</summary>
    private string WholeName(string cut) =>
        Channels.Select(channel => channel.Name).Where(name => name.StartsWith(cut, StringComparison.Ordinal)).ToList() is [var only] ? only : cut;

    /// <summary>The subject, the shape of the head, and all text but names of channels and markers.</summary>
    private static bool CanIdentify(FifTag tag) => tag.IsOfSubject || tag.Kind == HeadPoint
        || (tag.Type == TextType && tag.Block is not (AnnotationsBlock or NamesBlock or ProjectionBlock) && tag.Kind != NameList);

    private static IdentityField Voided(BinaryFile file, FifTag tag)
    {
        var original = file.Bytes(tag.At - FifTags.HeadBytes, (long)FifTags.HeadBytes + tag.Size);
        return new(tag.At - FifTags.HeadBytes, original, [0, 0, 0, Nothing, 0, 0, 0, 0, .. original[8..FifTags.HeadBytes], .. new byte[tag.Size]]);
    }

    private IEnumerable<FifTag> Tags(int block, int kind) => tags.Where(tag => tag.Block == block && tag.Kind == kind);

    private ChannelInfo Channel(BinaryFile file, FifTag record, string name, double rateHz)
    {
        var fields = FifTags.Integers(file.Bytes(record.At, 80));
        var scale = Limits.CheckScale((double)BitConverter.Int32BitsToSingle(fields[3]) * BitConverter.Int32BitsToSingle(fields[4]), name);
        var unit = fields[2] == TriggerKind ? Codes : fields[18] switch { Volts => "V", 112 => "T", 201 => "T/m", _ => "" };
        return new(name, unit, rateHz, format, scale, 0);
    }

    /// <summary>Neuromag records each line, and their sum in one channel, which then stands for all.</summary>
    private List<int> TriggerChannels()
    {
        var all = Enumerable.Range(0, Channels.Count).Where(index => Channels[index].Unit == Codes).ToList();
        return all.FindAll(index => Channels[index].Name is "STI 014" or "STI101") is [var sum, ..] ? [sum] : all;
    }

    /// <summary>Buffers that were skipped become zeros, as in MNE, under a gap. Those before the first only move the start.</summary>
    private (double SkippedFirst, List<Gap> Gaps) ReadSamples(BinaryFile file, SampleSink sink)
    {
        var (width, frames, gaps) = (format.Width(), new Frames(Channels.Count, format.Width(), sink), new List<Gap>());
        var frame = new byte[Channels.Count * width];
        var (buffers, samples, done, skippedFirst) = (0.0, 0.0, 0.0, 0.0);
        foreach (var tag in Data)
        {
            if (tag.Kind == SkippedBuffers) buffers += file.Number(tag);
            if (tag.Kind == SkippedSamples) samples += file.Number(tag);
            if (tag.Kind != Buffer) continue;
            if (tag.Size % frame.Length != 0) throw file.Damaged("a buffer of samples does not fit its channels");

            var skipped = Math.Floor(samples + (buffers * (tag.Size / frame.Length)));
            if (skipped < 0 || (done > 0 && (done + skipped) * frame.Length > 100.0 * file.Length)) throw file.Damaged("it skips far more than it holds");
            if (done == 0) (skippedFirst, skipped) = (skippedFirst + skipped, 0);
            if (skipped > 0) gaps.Add(new(done / Channels[0].RateHz, skipped / Channels[0].RateHz, Filled: true));
            for (var zeros = 0L; zeros < skipped; zeros++) frames.Add(frame);

            foreach (var piece in file.Pieces(tag.At, tag.Size, width))
            {
                for (var at = 0; at < piece.Length; at += width) piece.Span.Slice(at, width).Reverse();
                frames.Add(piece.Span);
            }
            (buffers, samples, done) = (0, 0, done + skipped + (tag.Size / frame.Length));
        }
        frames.Flush();
        return (skippedFirst, gaps);
    }

    /// <param name="start">Onsets count from the start of the acquisition, which may lie before the first sample.</param>
    private IEnumerable<Marker> Annotated(BinaryFile file, double start)
    {
        List<double> Times(int kind) => [.. Tags(AnnotationsBlock, kind).SelectMany(file.Numbers)];
        var (onsets, ends, labels) = (Times(Onsets), Times(Ends), Tags(AnnotationsBlock, Comment).SelectMany(file.Names).ToList());
        if (onsets.Count != ends.Count || onsets.Count != labels.Count || !onsets.Concat(ends).All(time => Math.Abs(time) < 1e10))
            throw file.Damaged("its annotations do not fit together");

        // The times are single floats, and a marker that lay on a sample must stay on it.
        var rateHz = Channels[0].RateHz;
        double OnSample(double time) => Math.Round((time - start) * rateHz) / rateHz is var near && Math.Abs(near - (time - start)) <= 2e-7 * Math.Abs(time)
            ? near
            : time - start;
        return labels.Select((label, i) => new Marker(OnSample(onsets[i]), label, ends[i] > onsets[i] ? OnSample(ends[i]) - OnSample(onsets[i]) : null));
    }
}
