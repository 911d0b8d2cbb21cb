using System.Text;
using System.Text.RegularExpressions;
using Lims.Contracts;
using Lims.Contracts.Events;

namespace Lims.Acquisition.Core.Formats.BrainVision;

/// <summary>A BrainVision header with its two companions, which are looked for in its own folder only.</summary>
internal sealed partial class BrainVisionHeader
{
    public const string Common = "common infos";

    private static readonly string[] Needed = [Common, "binary infos", "ascii infos", "channel infos", "coordinates"];

    public BrainVisionHeader(string path)
    {
        Ini = new(path, 4 << 20);
        DataPath = Companion(Ini[Common, "DataFile"], ".eeg", ".dat", ".seg") ?? throw Missing("data");
        var markers = Companion(Ini[Common, "MarkerFile"], ".vmrk", ".amrk");
        Markers = markers is not null ? new(markers, 64 << 20) : Ini[Common, "MarkerFile"] is null or "" ? null : throw Missing("marker");
    }

    public IniFile Ini { get; }

    public string DataPath { get; }

    public IniFile? Markers { get; }

    /// <summary>The comment can hold anything, so only its tables of filters stay.</summary>
    public IReadOnlyList<FilePart> Parts =>
    [
        Ini.Blanked("vhdr", line => Needed.Contains(line.Section) || (line.Section == "comment" && KeptComment().IsMatch(line.Text))),
        new("eeg", DataPath, []),
        .. Markers is null ? [] : new[] { Markers.Blanked("vmrk", line => line.Section is Common or "marker infos") },
    ];

    public static bool Begins(byte[] start) =>
        FirstLine().Match((TextFile.Marked(start) ?? Encoding.Latin1).GetString(start).TrimStart('\uFEFF')).Groups[1].Value == "Header";

    public static RefusedException Damaged(string how) => new($"The BrainVision header is damaged: {how}.");

    public double? Number(string key) => Ini[Common, key] is not { } text ? null : HeaderText.Number(text) ?? throw Damaged($"{key} is not a number");

    /// <summary>By the format, a channel without a unit is in µV.</summary>
    public List<ChannelInfo> Channels(SampleFormat format)
    {
        var count = Limits.CheckChannels(Number("NumberOfChannels") ?? throw Damaged("NumberOfChannels is missing"));
        var rateHz = Limits.CheckRate(1e6 / Number("SamplingInterval") ?? throw Damaged("SamplingInterval is missing"));
        var highPass = HighPasses();
        return [.. Enumerable.Range(1, count).Select(number =>
        {
            var fields = (Ini["channel infos", $"Ch{number}"] ?? throw Damaged($"channel {number} is missing")).Split(',');
            // A resolution written with a decimal comma has become two fields.
            if (fields is [_, _, [_, ..], [_, ..] fraction, ..] && fraction.All(char.IsAsciiDigit))
                fields = [.. fields[..2], $"{fields[2]}.{fraction}", .. fields[4..]];
            var resolution = fields.ElementAtOrDefault(2)?.Trim() is [_, ..] text ? HeaderText.Number(text) : 1;
            if (Math.Abs(resolution ?? 0) is not (> 0 and < 1e20)) throw Damaged($"the resolution of channel {number} is not a usable number");
            var unit = fields.ElementAtOrDefault(3)?.Trim() is [_, ..] stated ? Words.Printable(stated) : ChannelInfo.Microvolts;
            return new ChannelInfo(Unescaped(fields[0]).Trim(), unit, rateHz, format, resolution!.Value, 0) { HighPassHz = highPass.GetValueOrDefault(number) };
        })];
    }

    public static string Unescaped(string field) => Words.Printable(field.Replace(@"\1", ","));

    private static RefusedException Missing(string kind) => new($"The {kind} file of this BrainVision header is not beside it; keep the three files together.");

    // Renaming the three files leaves the old names in the header, where they may now be another recording's. So the header's own name comes first.
    private string? Companion(string? named, params string[] extensions) =>
        extensions.Select(extension => Path.GetFileNameWithoutExtension(Ini.Path) + extension)
        .OrderBy(name => !name.EndsWith(Path.GetExtension(named ?? ""), StringComparison.OrdinalIgnoreCase))
        .Append(named ?? "").Select(name => Companions.Named(Ini.Path, name)).FirstOrDefault(found => found is not null);

    /// <summary>The amplifier's low cutoff for each channel: a time constant, or a frequency if the table says so. Text such as "Off" tells nothing.</summary>
    private Dictionary<int, double?> HighPasses()
    {
        var table = Ini.Lines.Where(line => line.Section == "comment").Select(line => line.Text)
            .TakeWhile(line => !line.StartsWith("S o f t", StringComparison.Ordinal)).ToList();
        var inHertz = table.Exists(line => line.Contains("Low Cutoff [Hz]"));
        return table.Select(line => FilterRow().Match(line)).Where(row => row.Success).DistinctBy(row => int.Parse(row.Groups["number"].Value)).ToDictionary(
            row => int.Parse(row.Groups["number"].Value),
            row => row.Groups["low"].Value == "DC" ? 0 : HeaderText.Number(row.Groups["low"].Value) is >= 1e-6 and var low ? inHertz
                ? low
                : 1 / (Math.Tau * low) : (double?)null);
    }

    [GeneratedRegex(@"^Brain ?Vision[^\r\n]*(Header|Marker) File")]
    private static partial Regex FirstLine();

    [GeneratedRegex(@"^(?<number>[0-9]{1,4})\s+\S.*?\s{2,}[0-9]+\s{2,}[0-9.,]+( \S+)?\s{2,}(?<low>\S+)")]
    private static partial Regex FilterRow();

    [GeneratedRegex(@"^(\[Comment\]$|#\s.*Low Cutoff|S o f t w a r e|[0-9]{1,4}\s.*\s{2,}[0-9.,]+\s{2,}|Lims_simulator$)", RegexOptions.IgnoreCase)]
    private static partial Regex KeptComment();
}
