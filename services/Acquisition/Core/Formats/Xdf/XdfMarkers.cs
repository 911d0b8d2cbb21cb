using Lims.Contracts;
using Lims.Contracts.Events;

namespace Lims.Acquisition.Core.Formats.Xdf;

/// <summary>Collects the markers of an XDF file's streams, on the recorder's clock.</summary>
internal sealed class XdfMarkers(Reading options)
{
    private readonly Dictionary<XdfStream, double> held = [];
    private readonly Dictionary<string, HashSet<XdfStream>> sources = [];
    private readonly HashSet<XdfStream> partlyRead = [];

    public List<Marker> All { get; } = [];

    public bool Takes(XdfStream stream) => stream.Width == 0 || (options.IsFirstEdition
        ? stream is { NominalHz: null, Count: 1 }
        : stream.Count <= Limits.Channels && (stream.NominalHz is null || stream.IsOfMarkers));

    public void Add(XdfStream stream, double time, ReadOnlySpan<byte> values)
    {
        if (stream.Width == 0 && stream.Count > 1) partlyRead.Add(stream);
        if (!(Math.Abs(time) < 1e13) || (stream.Width == 0 ? HeaderText.Decode(values) : Code(stream, values)) is not [_, ..] label) return;
        All.Add(new(time, label));
        Limits.CheckCounts(All.Count, 0);
        if (!sources.TryAdd(label, [stream])) sources[label].Add(stream);
    }

    /// <param name="others">The streams with samples, beside the signal's.</param>
    public IEnumerable<Warning> Warnings(IEnumerable<XdfStream> others)
    {
        static string Names(IEnumerable<XdfStream> streams) => Words.List(streams.Select(stream => Words.Quote(stream.Name)));
        if (others.Where(stream => !Takes(stream)).ToList() is [_, ..] unread)
            yield return new(WarningKind.NotRead, $"The streams {Names(unread)} were not read; --stream takes one in place of the signal.");
        if (partlyRead.Count > 0)
            yield return new(WarningKind.NotRead, $"Of each marker in {Names(partlyRead)}, only the first column that holds anything was read.");
        if (sources.FirstOrDefault(label => label.Value.Count > 1) is { Key: not null } shared)
            yield return new(WarningKind.MarkerConflict, $"The streams {Names(shared.Value)} all have markers {Words.Quote(shared.Key)}, and all were taken.");
    }

    /// <summary>The first column that is not 0. A stream with a rate holds its code from sample to sample, so only a change counts.</summary>
    private string Code(XdfStream stream, ReadOnlySpan<byte> values)
    {
        var code = 0.0;
        for (var at = 0; at < values.Length; at += stream.Width)
        {
            var value = stream.Value(values[at..]);
            if (code == 0) code = value;
            else if (value != 0) partlyRead.Add(stream);
        }
        if (stream.NominalHz is null) return $"{code}";
        var isNew = code != 0 && !code.Equals(held.GetValueOrDefault(stream));
        held[stream] = code;
        return isNew ? $"{code}" : "";
    }
}
