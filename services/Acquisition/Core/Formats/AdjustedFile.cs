using Lims.Acquisition.Core.Formats.Markers;
using Lims.Contracts;
using Lims.Contracts.Events;
using Lims.Signals;

namespace Lims.Acquisition.Core.Formats;

/// <summary>A file of any format with what the user said about it: names, a missing unit, a trigger channel, an events table.</summary>
internal sealed class AdjustedFile : RecordingFile
{
    private readonly RecordingFile file;
    private readonly int? trigger;
    private readonly List<Warning> warnings = [];

    public AdjustedFile(RecordingFile file, Reading options, IReadOnlyList<Marker>? events, IEnumerable<Warning> ofEvents)
    {
        warnings.AddRange(ofEvents);
        (this.file, Told) = (file, (options, events));
        if (options.Unit is { } unit && Voltages.Microvolts(unit) is null)
            throw new RefusedException($"--unit must be V, mV, uV or nV, not {Words.Quote(unit)}.");
        if (options.RateHz is { } rate && Math.Abs((file.Channels[0].RateHz / rate) - 1) > 1e-6)
            throw new RefusedException($"The file states its own rate of {file.Channels[0].RateHz:0.###} Hz; leave --rate out.");

        var names = Distinct([.. file.Channels.Select((channel, index) => channel.Name == "" ? $"{index + 1}" : channel.Name)]);
        var renamed = (options.Map ?? new Dictionary<string, string>())
            .Select(pair => (Index: IndexOf(names, pair.Key, "--map"), Name: pair.Value.Trim())).ToList();
        foreach (var (index, name) in renamed) names[index] = Names.Check(name, "A channel's new name");
        if (names.CountBy(name => name, StringComparer.OrdinalIgnoreCase).FirstOrDefault(name => name.Value > 1).Key is { } twice)
            throw new RefusedException($"--map would leave two channels named {Words.Quote(twice)}.");

        var stated = file.Channels.Select(channel => options.IsFirstEdition ? channel : WithUnit(channel, options)).ToList();
        Channels =
        [
            .. stated.Zip(names, (channel, name) =>
                (channel with { Name = name, Unit = channel.Unit == "" ? options.Unit ?? "" : channel.Unit }).InMicrovolts()),
        ];
        trigger = options.Trigger is null ? null : IndexOf(names, options.Trigger, "--trigger");
        if (Channels.Where(channel => channel.Unit == "").Select(channel => channel.Name).ToList() is [_, ..] unitless)
            warnings.Add(new(WarningKind.NoUnit, $"The file gives no unit for {Words.List(unitless, most: 8)}; if it is EEG, say which with --unit."));
        if (options.Unit is not null && stated.TrueForAll(channel => channel.Unit != ""))
            warnings.Add(new(WarningKind.Unit, "The file states its own units, so --unit was not used."));
    }

    public override string Format => file.Format;

    public override IReadOnlyList<ChannelInfo> Channels { get; }

    public override IReadOnlyList<FilePart> Parts => file.Parts;

    public override bool Simulated => file.Simulated;

    public override (Reading Options, IReadOnlyList<Marker>? Events) Told { get; }

    public override RecordLayout? Records => file.Records;

    public override Annotations Read(SampleSink sink)
    {
        var (options, rateHz, bytes) = (Told.Options, Channels.Max(channel => channel.RateHz), 0L);
        var read = file.Read((channel, samples) =>
        {
            bytes += channel == 0 ? samples.Length : 0;
            sink(channel, samples);
        });
        List<Warning> all = [.. read.Warnings, .. warnings];
        var pulses = trigger is { } index ? Triggers.Analogue(file, index, Channels[index], options, read.Gaps, all).ToList() : [];
        var markers = options.IsFirstEdition
            ? MarkerSources.Added([.. read.Markers, .. pulses], Told.Events ?? [], rateHz)
            : MarkerSources.Corrected(MarkerSources.Added([.. read.Markers], pulses, rateHz), Told.Events ?? [], rateHz, all);
        markers = [.. markers.OrderBy(marker => marker.Time)];
        Limits.CheckCounts(markers.Count, read.Gaps.Count);
        if (options.IsFirstEdition) return new(markers, read.Gaps, all);

        if (bytes == 0) throw new RefusedException("The file holds no samples.");
        var seconds = read.Gaps.ClockTime(bytes / Channels[0].Format.Width() / Channels[0].RateHz);
        var gaps = BreakMarkers.WithGaps(read.Gaps, markers, seconds, all);
        Limits.CheckCounts(0, gaps.Count);
        return new(markers, gaps, [.. all.Distinct(), .. MarkerSources.Outside(markers, seconds)]);
    }

    /// <summary>The file's own unit holds. A dataset's table stands in where there is none, or one that cannot be read.</summary>
    private ChannelInfo WithUnit(ChannelInfo channel, Reading options)
    {
        var (own, listed) = (Units.Mended(channel.Unit), options.Units?.GetValueOrDefault(channel.Name));
        if (own == "" || (Units.IsGarbled(own) && (listed ?? options.Unit) is not null)) return channel with { Unit = listed ?? "" };
        if (listed is not null && Voltages.Microvolts(listed) is { } theirs && Voltages.Microvolts(own) is { } ours && theirs != ours)
            warnings.Add(new(WarningKind.Unit, $"The dataset's channels.tsv gives {listed} where the file gives {own}; the file's unit is used."));
        return channel with { Unit = own };
    }

    private static int IndexOf(List<string> names, string wanted, string option)
    {
        var exact = names.FindIndex(name => name.Equals(wanted.Trim(), StringComparison.OrdinalIgnoreCase));
        var alike = names.Index().Where(name => LeadNames.Site(name.Item) == LeadNames.Site(wanted)).ToList();
        return exact >= 0 ? exact : alike is [var only] ? only.Index
            : throw new RefusedException($"{option} names the channel {Words.Quote(wanted)}, but the file has {Words.List(names)}.");
    }

    private List<string> Distinct(List<string> names)
    {
        foreach (var same in names.Index().GroupBy(name => name.Item, StringComparer.OrdinalIgnoreCase).Where(same => same.Count() > 1).ToList())
        {
            warnings.Add(new(WarningKind.DuplicateLabel, $"{same.Count()} channels are labelled {Words.Quote(same.Key)}; they are numbered from #1."));
            foreach (var (number, name) in same.Index()) names[name.Index] = $"{name.Item}#{number + 1}";
        }
        return names;
    }
}
