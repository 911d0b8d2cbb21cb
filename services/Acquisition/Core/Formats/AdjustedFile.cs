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

    public AdjustedFile(RecordingFile file, Reading options, IReadOnlyList<Marker>? events)
    {
        (this.file, Told) = (file, (options, events));
        if (options.Unit is { } unit && Units.Microvolts(unit) is null) throw new RefusedException($"--unit must be V, mV, uV or nV, not {Words.Quote(unit)}.");
        if (options.RateHz is { } rate && Math.Abs((file.Channels[0].RateHz / rate) - 1) > 1e-6)
            throw new RefusedException($"The file states its own rate of {file.Channels[0].RateHz:0.###} Hz; leave --rate out.");

        var names = Distinct([.. file.Channels.Select((channel, index) => channel.Name == "" ? $"{index + 1}" : channel.Name)]);
        var renamed = (options.Map ?? new Dictionary<string, string>())
            .Select(pair => (Index: IndexOf(names, pair.Key, "--map"), Name: pair.Value.Trim())).ToList();
        foreach (var (index, name) in renamed) names[index] = Laboratory.Names.Check(name, "A channel's new name");
        if (names.CountBy(name => name, StringComparer.OrdinalIgnoreCase).FirstOrDefault(name => name.Value > 1).Key is { } twice)
            throw new RefusedException($"--map would leave two channels named {Words.Quote(twice)}.");

        Channels =
            [.. file.Channels.Zip(
                names, (channel, name) => (channel with { Name = name, Unit = channel.Unit == "" ? options.Unit ?? "" : channel.Unit }).InMicrovolts())];
        trigger = options.Trigger is null ? null : IndexOf(names, options.Trigger, "--trigger");
        if (Channels.Where(channel => channel.Unit == "").Select(channel => channel.Name).ToList() is [_, ..] unitless)
            warnings.Add(new(WarningKind.NoUnit, $"The file gives no unit for {Words.List(unitless, most: 8)}; if it is EEG, say which with --unit."));
        if (options.Unit is not null && file.Channels.All(channel => channel.Unit != ""))
            warnings.Add(new(WarningKind.Unit, "The file states its own units, so --unit was not used."));
    }

    public override string Format => file.Format;

    public override IReadOnlyList<ChannelInfo> Channels { get; }

    public override IReadOnlyList<FilePart> Parts => file.Parts;

    public override bool Simulated => file.Simulated;

    public override (Reading Options, IReadOnlyList<Marker>? Events) Told { get; }

    public override Annotations Read(SampleSink sink)
    {
        var read = file.Read(sink);
        List<Marker> markers =
            [.. read.Markers, .. trigger is { } channel ? Triggers.Analogue(file, channel, Channels[channel], Told.Options.Threshold, read.Gaps) : []];

        // An events table often repeats the file's own markers, with fewer digits.
        var (known, rateHz) = (markers.ToLookup(m => (MarkerLabel.Bare(m.Label), Math.Round(m.Time))), Channels.Max(c => c.RateHz));
        bool IsKnown(Marker e) =>
            new[] { -1, 0, 1 }.Any(second => known[(MarkerLabel.Bare(e.Label), Math.Round(e.Time) + second)].Any(m => Math.Abs(m.Time - e.Time) <= 1 / rateHz));
        markers.AddRange(Told.Events?.Where(e => !IsKnown(e)) ?? []);
        Limits.CheckCounts(markers.Count, read.Gaps.Count);
        return new([.. markers.OrderBy(marker => marker.Time)], read.Gaps, [.. read.Warnings, .. warnings]);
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
