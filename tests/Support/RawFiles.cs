using System.Text;
using Lims.Acquisition.Core.Formats;
using Lims.Acquisition.Core.Recordings;
using Lims.Contracts.Events;

namespace Lims.Tests.Support;

/// <summary>Files with the oddities that labs' programs leave, byte by byte.</summary>
internal static class RawFiles
{
    public const int RateHz = 100;

    /// <summary>A level that holds from each time on.</summary>
    public static int[] Steps(int seconds, params (double From, int Level)[] steps) =>
        [.. Enumerable.Range(0, seconds * RateHz).Select(i => steps.LastOrDefault(step => Math.Round(step.From * RateHz) <= i).Level)];

    /// <summary>An EDF or BDF file, by its name. One count is one unit.</summary>
    public static string Edf(string path, params (string Label, string Unit, int[] Counts)[] signals)
    {
        var (isBdf, records) = (path.EndsWith(".bdf", StringComparison.Ordinal), signals[0].Counts.Length / RateHz);
        var most = isBdf ? 8_388_607 : 32_767;
        string Each(int width, Func<(string Label, string Unit, int[] Counts), object> field) =>
            string.Concat(signals.Select(signal => $"{field(signal)}".PadRight(width)));
        var header = $"{(isBdf ? "\u00FFBIOSEMI" : "0"),-168}01.01.2600.00.00{256 * (signals.Length + 1),-52}{records,-8}{1,-8}{signals.Length,-4}"
            + Each(16, signal => signal.Label) + Each(80, _ => "") + Each(8, signal => signal.Unit)
            + Each(8, _ => -most) + Each(8, _ => most) + Each(8, _ => -most) + Each(8, _ => most)
                + Each(80, _ => "") + Each(8, _ => RateHz) + Each(32, _ => "");
        var counts = Enumerable.Range(0, records).SelectMany(record => signals.SelectMany(signal => signal.Counts.Skip(record * RateHz).Take(RateHz)));
        File.WriteAllBytes(path, [.. Encoding.Latin1.GetBytes(header), .. counts.SelectMany(count => BitConverter.GetBytes(count)[..(isBdf ? 3 : 2)])]);
        return path;
    }

    /// <summary>Streams of doubles, each sample with its own stamp.</summary>
    public static string Xdf(string path, params (string Type, int RateHz, IEnumerable<(double Stamp, double[] Values)> Samples)[] streams)
    {
        using var file = File.Create(path);
        void Chunk(short tag, int stream, byte[] body) =>
            file.Write([4, .. BitConverter.GetBytes(body.Length + 6), .. BitConverter.GetBytes(tag), .. BitConverter.GetBytes(stream), .. body]);
        file.Write("XDF:"u8);
        foreach (var (id, (type, rateHz, samples)) in streams.Index())
        {
            var all = samples.ToList();
            Chunk(2, id, Encoding.UTF8.GetBytes($"<info><name>stream {id}</name><type>{type}</type><channel_count>{all[0].Values.Length}</channel_count>"
                + $"<nominal_srate>{rateHz}</nominal_srate><channel_format>double64</channel_format></info>"));
            Chunk(3, id, [4, .. BitConverter.GetBytes(all.Count),
                .. all.SelectMany(one => one.Values.Prepend(one.Stamp).SelectMany(BitConverter.GetBytes).Prepend((byte)8))]);
        }
        return path;
    }

    public static string Text(string path, params IEnumerable<string> lines)
    {
        Directory.CreateDirectory(Path.GetDirectoryName(path)!);
        File.WriteAllLines(path, lines);
        return path;
    }

    public static Inspection Read(string path, Reading? options = null, string? events = null) => Inspection.Of(RecordingFiles.Open(path, options, events));

    /// <summary>As in <c>1@0.5 2@1.25</c>.</summary>
    public static string Told(this Inspection found) => string.Join(' ', found.Markers.Select(marker => $"{marker.Label}@{marker.Time:0.###}"));

    /// <summary>As in <c>0.1@90</c>.</summary>
    public static string Breaks(this Inspection found) => string.Join(' ', found.Gaps.Select(gap => $"{gap.Duration:0.###}@{gap.Time:0.###}"));

    public static void Warns(this Inspection found, string words) => Assert.Contains(found.Warnings, warning => warning.Message.Contains(words));
}
