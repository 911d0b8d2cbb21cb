using System.Runtime.InteropServices;
using Lims.Acquisition.Core.Formats.Edf;
using Lims.Contracts;
using Lims.Contracts.Events;

namespace Lims.Acquisition.Core.Recordings;

/// <summary>A sample times <paramref name="Scale"/> is in the unit. The limit, where known, is the sample at which the amplifier saturates.</summary>
internal sealed record LiveChannel(string Name, string Unit, double Scale, double? HighPassHz, double? Limit, bool Withheld);

/// <summary>Spools a session's samples as they stream in, and writes them out as BDF+.</summary>
internal sealed class LiveRecording(string spoolPath, IReadOnlyList<LiveChannel> channels, int rateHz) : IDisposable
{
    private readonly FileStream spool = new(spoolPath, FileMode.CreateNew, FileAccess.ReadWrite, FileShare.None, 1 << 16, FileOptions.DeleteOnClose);
    private readonly float[] peaks = new float[channels.Count];

    public long Samples => spool.Length / sizeof(float) / channels.Count;

    public void Add(ReadOnlySpan<byte> bytes)
    {
        if (bytes.Length % (sizeof(float) * channels.Count) != 0) throw new RefusedException("A piece of the recording holds part of a frame.");
        var values = MemoryMarshal.Cast<byte, float>(bytes);
        for (var at = 0; at < values.Length; at += peaks.Length)
        {
            for (var channel = 0; channel < peaks.Length; channel++) peaks[channel] = Math.Max(peaks[channel], Math.Abs(values[at + channel]));
        }
        spool.Write(bytes);
    }

    /// <summary>
    /// Each channel's 24 bits span what it really held, which keeps small steps beside large offsets. The last second is filled up, as a marked gap.
    /// </summary>
    public void WriteBdf(Stream file, IReadOnlyList<Marker> markers, bool simulated, DateTimeOffset start)
    {
        var (samples, seconds) = (Samples, (Samples + rateHz - 1) / rateHz);
        var kept = Enumerable.Range(0, channels.Count).Where(channel => !channels[channel].Withheld).ToList();
        var described = kept.Select(i => new EdfChannel(channels[i].Name, channels[i].Unit, Range(channels[i], peaks[i]), channels[i].HighPassHz));
        Marker[] filling = samples % rateHz == 0 ? [] : [new((double)samples / rateHz, Gap.FilledLabel, seconds - ((double)samples / rateHz))];

        var (second, points) = (new float[rateHz * channels.Count], 0);
        spool.Position = 0;
        new EdfWriter([.. described], rateHz, seconds, [.. markers, .. filling]) { Bdf = true, Simulated = simulated, Start = start }
            .Write(file, (index, first, values) =>
        {
            if (index == 0) spool.ReadExactly(MemoryMarshal.AsBytes(second.AsSpan(0, (points = (int)Math.Min(rateHz, samples - first)) * channels.Count)));
            var (channel, scale) = (kept[index], channels[kept[index]].Scale);
            for (var i = 0; i < values.Length; i++) values[i] = second[(Math.Min(i, points - 1) * channels.Count) + channel] * scale;
        });
    }

    public void Dispose() => spool.Dispose();

    // A channel that reached the amplifier's limit keeps that as its range, so that readers see the saturation. Any other stays well inside its own.
    private static double Range(LiveChannel channel, double peak) =>
        Math.Clamp(Math.Ceiling(Math.Abs(channel.Scale) * (peak >= 0.99 * channel.Limit ? peak : 1.25 * peak)), 1, 9_999_999);
}
