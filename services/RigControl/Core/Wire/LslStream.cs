using Lims.Contracts;
using Lims.Contracts.Events;
using Lims.RigControl.Core.Rigs;
using Lims.Signals;

namespace Lims.RigControl.Core.Wire;

/// <summary>What a Lab Streaming Layer stream says of itself.</summary>
/// <param name="RateHz">0 for a stream of markers, which come at any time.</param>
/// <param name="Channels">Empty until the stream has been asked for its full description.</param>
internal sealed record LslStream(
    string Name, string Type, string Host, string Source, int ChannelCount, double RateHz, bool IsText, IReadOnlyList<(string Label, string Unit)> Channels)
{
    /// <summary>The source that the simulator's streams name.</summary>
    public const string SimulatorSource = "lims-simulator";

    private const int MostChannels = 1024;

    /// <summary>What one count of each channel is in its unit. Only a stream of whole numbers has these.</summary>
    public IReadOnlyList<double> CountSizes { get; init; } = [];

    /// <summary>The stream of this name among those on offer.</summary>
    public static int IndexOf(string name, IReadOnlyList<LslStream> offered)
    {
        var same = offered.Index().Where(stream => stream.Item.Name == name).ToList();
        if (same is [var only]) return only.Index;
        var others = offered.Count == 0 ? "none is on offer" : $"there are {Words.List(offered.Select(stream => Words.Quote(stream.Name)), most: 8)}";
        throw new InvalidDataException(same.Count == 0
            ? $"No LSL stream is named {Words.Quote(name)}; {others}."
            : $"{same.Count} LSL streams are named {Words.Quote(name)}, from {Words.List(same.Select(stream => stream.Item.Host).Distinct())}. "
                + "One could be another person's; rename or stop it.");
    }

    /// <summary>A name reaches any computer, so only its source keeps a person off the simulator's clock, and a simulation out of real data.</summary>
    public void CheckSource(bool rigIsSimulated)
    {
        if (rigIsSimulated && Source != SimulatorSource) throw Unusable("is not the simulator's; for a real amplifier, remove simulatorPort");
        if (!rigIsSimulated && Source == SimulatorSource) throw Unusable("is the simulator's, but the rig file has no simulatorPort");
    }

    /// <summary>The channels of a stream of samples, each with the factor that brings it to its unit: µV wherever it is a voltage.</summary>
    public List<(string Name, string Unit, float Scale)> Signals(AmplifierSettings settings)
    {
        if (IsText || !(RateHz > 0)) throw Unusable("holds markers, not samples at a fixed rate; name it under amplifier.markers");
        if (ChannelCount is < 1 or > MostChannels) throw Unusable($"has {ChannelCount} channels, and the limit is {MostChannels:N0}");
        var described = Channels.Count == ChannelCount ? Channels : [.. Enumerable.Repeat((Label: "", Unit: ""), ChannelCount)];
        var names = settings.Channels ?? [.. described.Select(channel => channel.Label)];
        if (names.Count != ChannelCount) throw Unusable($"has {ChannelCount} channels, but amplifier.channels names {names.Count}");
        if (names.Contains("")) throw Unusable("does not name all of its channels, so amplifier.channels must");
        if (names.CountBy(name => name, StringComparer.OrdinalIgnoreCase).FirstOrDefault(name => name.Value > 1).Key is { } twice)
            throw Unusable($"has two channels named {Words.Quote(twice)}; rename them with amplifier.channels");
        if (settings.Unit is null && described.All(channel => channel.Unit == ""))
            throw Unusable("gives no units; look them up in its program's manual, and set amplifier.unit");
        var sizes = CountSizes.Count == ChannelCount ? CountSizes : [.. Enumerable.Repeat(1.0, ChannelCount)];
        return [.. described.Select((channel, i) => Scaled(names[i], channel.Unit == "" ? settings.Unit ?? "" : channel.Unit, sizes[i]))];
    }

    /// <summary>A marker's label. liblsl writes the number 1 as 1.0000000, which no protocol would name.</summary>
    public string Label(IEnumerable<string> values) =>
        string.Join('/', values.Where(value => value != "").Select(value => !IsText && double.TryParse(value, out var code) ? $"{code}" : value));

    private static (string Name, string Unit, float Scale) Scaled(string name, string unit, double size) =>
        Voltages.Microvolts(unit) is { } factor ? (name, ChannelInfo.Microvolts, (float)(factor * size)) : (name, unit, (float)size);

    private InvalidDataException Unusable(string why) => new($"The LSL stream {Words.Quote(Name)} {why}.");
}
