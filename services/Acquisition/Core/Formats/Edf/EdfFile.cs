using Lims.Contracts;
using Lims.Contracts.Events;
using Lims.Signals;

namespace Lims.Acquisition.Core.Formats.Edf;

/// <summary>EDF and BDF, plain or with the annotations and gaps of their plus forms.</summary>
internal sealed class EdfFile : RecordingFile
{
    private readonly string path;
    private readonly Func<Stream> open;
    private readonly Reading options;
    private readonly EdfHeader header;
    private readonly SampleFormat format;
    private readonly long records;
    private readonly List<Warning> warnings = [];

    /// <param name="source">Gives the bytes, where they are not at the path.</param>
    public EdfFile(string path, Reading options, Func<Stream>? source = null)
    {
        (this.path, this.options) = (path, options);
        open = source ?? (() => new FileStream(path, FileMode.Open, FileAccess.Read, FileShare.Read, 1 << 18));
        using var file = open();
        header = new EdfHeader(file);
        format = header.IsBdf ? SampleFormat.I24 : SampleFormat.I16;
        if (header.Signals.All(signal => signal.IsAnnotations))
            throw new RefusedException("The file holds only annotations (a hypnogram or an event list) and no signals; give the recording itself.");
        if (!header.HasUsualVersion) warnings.Add(new(WarningKind.Header, "The header's version is not EDF's 0, but the rest of it is, and was read so."));
        if (header.RecordSeconds == 0) throw EdfHeader.Damaged("its records last no time");
        Channels = [.. header.Signals.Where(signal => !signal.IsAnnotations).Select(Channel)];
        records = CountRecords(file.Length - header.Bytes);
    }

    public override string Format => header.Format;

    public override IReadOnlyList<ChannelInfo> Channels { get; }

    public override IReadOnlyList<FilePart> Parts => [new(header.IsBdf ? "bdf" : "edf", path, header.Identity) { Source = open }];

    public override bool Simulated => header.Simulated;

    public override RecordLayout? Records
    {
        get
        {
            var sizes = header.Signals.Select(signal => (long)signal.SamplesPerRecord * format.Width()).ToList();
            var isEven = header.Signals.Take(Channels.Count).All(signal => !signal.IsAnnotations) && sizes.Take(Channels.Count).Distinct().Count() == 1;
            return isEven && sizes.Sum() <= int.MaxValue ? new(header.Bytes, (int)sizes[0], (int)sizes.Skip(Channels.Count).Sum(), records) : null;
        }
    }

    public override Annotations Read(SampleSink sink)
    {
        using var file = open();
        file.Position = header.Bytes;
        var annotations = new EdfAnnotations(header, Channels.Max(channel => channel.RateHz), options);
        var buffer = new byte[3 << 16];
        var statuses = new Dictionary<int, BiosemiStatus>();
        for (long record = 0; record < records; record++)
        {
            var (channel, keepsTime) = (0, true);
            foreach (var signal in header.Signals)
            {
                var bytes = (long)signal.SamplesPerRecord * format.Width();
                if (signal.IsAnnotations)
                {
                    if (bytes > Limits.AnnotationBytesPerRecord) throw EdfHeader.Damaged("a record's annotations are larger than the limit of 16 MiB");
                    var text = bytes <= buffer.Length ? buffer.AsSpan(0, (int)bytes) : new byte[bytes];
                    file.ReadExactly(text);
                    annotations.Add(text, record, keepsTime);
                    keepsTime = false;
                    continue;
                }
                for (; bytes > 0; bytes -= buffer.Length)
                {
                    var piece = buffer.AsSpan(0, (int)Math.Min(bytes, buffer.Length));
                    file.ReadExactly(piece);
                    if (IsStatus(signal) && !statuses.ContainsKey(channel)) statuses[channel] = new(Channels[channel], options);
                    statuses.GetValueOrDefault(channel)?.Take(piece);
                    sink(channel, piece);
                }
                channel++;
            }
        }
        var read = annotations.Finish();
        List<Warning> all = [.. warnings, .. read.Warnings];
        var triggers = statuses.Values.SelectMany(status => status.Codes.Markers(all))
            .Select(marker => marker with { Time = read.Gaps.ClockTime(marker.Time) });
        var pauses = statuses.Values.SelectMany(status => status.Pauses).Select(time => new Gap(read.Gaps.ClockTime(time), 0, Filled: true)).ToList();
        if (pauses.Count > 0)
            all.Add(new(WarningKind.Breaks,
                $"The recording was paused at {Words.List(pauses.Select(gap => $"{gap.Time:0.###}"), most: 4)} s; no trial spans that."));
        return new([.. read.Markers, .. triggers], [.. read.Gaps.Concat(pauses).OrderBy(gap => gap.Time)], all);
    }

    private bool IsStatus(EdfSignal signal) => header.IsBdf && signal.Label.Equals("Status", StringComparison.OrdinalIgnoreCase);

    private ChannelInfo Channel(EdfSignal signal)
    {
        var name = Words.Quote(signal.Label);
        if (signal.Bounds.Select(HeaderText.Number).ToArray() is not [{ } physicalLow, { } physicalHigh, { } digitalLow, { } digitalHigh])
            throw EdfHeader.Damaged($"the range of channel {name} is not four numbers");
        var rateHz = Limits.CheckRate(signal.SamplesPerRecord / header.RecordSeconds);
        if (IsStatus(signal)) return new ChannelInfo(signal.Label, "code", rateHz, format, 1, 0);

        var scale = (physicalHigh - physicalLow) / (digitalHigh - digitalLow);
        var offset = physicalLow - (digitalLow * scale);
        if (scale == 0 || !(Math.Abs(scale) + Math.Abs(offset) < 1e30))
        {
            warnings.Add(new(WarningKind.Calibration, $"Channel {name} has no usable range in the header, so its values are raw counts."));
            return new ChannelInfo(signal.Label, "counts", rateHz, format, 1, 0);
        }
        return new ChannelInfo(signal.Label, signal.Unit, rateHz, format, scale, offset)
        {
            HighPassHz = HeaderText.HighPassHz(signal.Prefiltering),
            Range = [Math.Min(physicalLow, physicalHigh), Math.Max(physicalLow, physicalHigh)],
        };
    }

    // A recorder that stops abruptly leaves its last record unfinished. More than that missing is a broken copy.
    private long CountRecords(long dataBytes)
    {
        var (whole, rest) = Math.DivRem(dataBytes, header.Signals.Sum(signal => (long)signal.SamplesPerRecord) * format.Width());
        if (whole + Math.Sign(rest) < header.Records)
        {
            throw new RefusedException(
                $"The file is cut short: its header promises {Words.Count(header.Records, "record")} but it holds {whole:N0}; copy it again from its source.");
        }
        if (whole == 0) throw new RefusedException("The file holds no whole record of samples.");
        if (rest > 0) warnings.Add(new(WarningKind.CutShort, "The file's last record is unfinished and was left out."));
        if (whole > header.Records && header.Records >= 0)
            warnings.Add(
                new(WarningKind.RecordCount, $"The header counts {Words.Count(header.Records, "record")} but the file holds {whole:N0}; all were read."));
        return whole;
    }
}
