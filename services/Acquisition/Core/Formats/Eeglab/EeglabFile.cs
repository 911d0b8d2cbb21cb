using Lims.Contracts;
using Lims.Contracts.Events;
using Lims.Signals;

namespace Lims.Acquisition.Core.Formats.Eeglab;

/// <summary>An EEGLAB dataset: a <c>.set</c>, with its samples inside or in an <c>.fdt</c>. By EEGLAB's convention they are in µV.</summary>
internal sealed class EeglabFile : RecordingFile
{
    private readonly MatFields dataset;
    private readonly MatSamples samples;
    private readonly double points, epochs;

    public EeglabFile(string path)
    {
        using var file = new BinaryFile(path, Format);
        var variables = file.Text(0, 10) == "MATLAB 7.3" ? Mat73.Read(path) : Mat5.Read(path);
        dataset = variables.Items("EEG").FirstOrDefault() ?? variables;
        if (dataset.Number("srate") is not { } rateHz || dataset.Number("nbchan") is not { } channels)
            throw new RefusedException("The MATLAB file is no EEGLAB dataset; save one with EEGLAB's pop_saveset, or export the samples as CSV.");
        var count = Limits.CheckChannels(channels);
        (points, epochs) = (dataset.Number("pnts") ?? 0, dataset.Number("trials") ?? 1);

        // A renamed pair keeps the old name inside, which may now be another recording's.
        var inside = dataset.GetValueOrDefault(MatFields.SamplesField) as MatSamples;
        var data = inside is not null ? null : Companions.With(path, ".fdt") ?? Named(path, dataset.Text(MatFields.SamplesField));
        samples = inside ?? InFile(data!, count);
        if (samples.Rows != count || !(points >= 1 && epochs >= 1) || samples.Count != count * points * epochs)
        {
            throw new RefusedException($"The EEGLAB file promises {points * epochs:N0} samples of {Words.Count(count, "channel")}, "
                + $"but its data hold {samples.Count:N0} values; copy it again with its own .fdt.");
        }
        Limits.CheckCounts(0, (int)Math.Min(epochs, int.MaxValue));

        var labels = dataset.Items("chanlocs");
        if (labels.Count > 0 && labels.Count != count) throw file.Damaged($"it names {labels.Count} channels, but has {count}");
        Channels = [.. Enumerable.Range(0, count).Select(index =>
            new ChannelInfo(labels.ElementAtOrDefault(index)?.Text("labels") ?? "", ChannelInfo.Microvolts, Limits.CheckRate(rateHz), samples.Format, 1, 0))];
        var set = new FilePart("set", path, []) { Rewrite = blanked => Mat5Writer.Write(blanked, "EEG", WithoutIdentity(inside)) };
        Parts = data is null ? [set] : [set, new("fdt", data, [])];
    }

    public override string Format => "EEGLAB";

    public override IReadOnlyList<ChannelInfo> Channels { get; }

    public override IReadOnlyList<FilePart> Parts { get; }

    public static bool Begins(ReadOnlySpan<byte> start) => start.StartsWith("MATLAB 5.0 MAT"u8) || start.StartsWith("MATLAB 7.3 MAT"u8);

    public override Annotations Read(SampleSink sink)
    {
        var (frames, rateHz) = (new Frames(Channels.Count, samples.Format.Width(), sink), Channels[0].RateHz);
        foreach (var piece in samples.Pieces()) frames.Add(piece.Span);
        frames.Flush();

        var (events, warnings) = (dataset.Items("event"), new List<Warning>());
        List<Marker> markers =
        [
            .. events.Where(one => one.Number("latency") is not null).Select(one =>
                new Marker((one.Number("latency")!.Value - 1) / rateHz, Label(one), one.Number("duration") is > 0 and var lasts ? lasts / rateHz : null)),
        ];
        if (markers.Count < events.Count)
            warnings.Add(new(WarningKind.Annotations, $"{events.Count - markers.Count} of the events have no time, and were left out."));
        if (epochs > 1) warnings.Add(new(WarningKind.Breaks, $"The dataset is cut into {epochs:N0} epochs; no trial spans two."));
        return new(markers, [.. Enumerable.Range(1, (int)epochs - 1).Select(epoch => new Gap(epoch * points / rateHz, 0, Filled: true))], warnings);
    }

    /// <summary>For ERPLAB, whose events are numbers, EEGLAB marks a cut with -99.</summary>
    private static string Label(MatFields one) => one.Number("type") == -99 ? "boundary" : one.Text("type");

    private static string Named(string path, string name) => name.EndsWith(".dat", StringComparison.OrdinalIgnoreCase)
        ? throw new RefusedException("The EEGLAB file has its samples in the old .dat layout; load it in EEGLAB, and save it again.")
        : Companions.Named(path, name) is { } found && found.EndsWith(".fdt", StringComparison.OrdinalIgnoreCase)
            ? found
            : throw new RefusedException("The .fdt file of this EEGLAB dataset is not beside it; keep the two files together.");

    private static MatSamples InFile(string path, int rows)
    {
        var length = new FileInfo(path).Length is var bytes && bytes <= Limits.FileBytes ? bytes : throw new RefusedException(Limits.FileTooLarge);
        return new(SampleFormat.F32, rows, length / sizeof(float), Pieces);

        IEnumerable<Memory<byte>> Pieces()
        {
            using var file = new BinaryFile(path, "EEGLAB");
            foreach (var piece in file.Pieces(0, length - (length % sizeof(float)), sizeof(float))) yield return piece;
        }
    }

    /// <summary>Only what is read. A name can stand in any other field, and all of them are packed together.</summary>
    private MatFields WithoutIdentity(MatSamples? inside)
    {
        static MatFields Only(MatFields item, params string[] fields)
        {
            var kept = new MatFields();
            foreach (var field in fields) kept[field] = item.GetValueOrDefault(field) is (string or double) and var value ? value : null;
            return kept;
        }
        return new()
        {
            ["nbchan"] = (double)Channels.Count,
            ["srate"] = Channels[0].RateHz,
            ["pnts"] = points,
            ["trials"] = epochs,
            ["xmin"] = 0.0,
            ["chanlocs"] = dataset.Items("chanlocs").ConvertAll(channel => Only(channel, "labels")),
            ["event"] = dataset.Items("event").ConvertAll(one => Only(one, "type", "latency", "duration")),
            [MatFields.SamplesField] = (object?)inside ?? $"{BlankName}.fdt",
        };
    }
}
