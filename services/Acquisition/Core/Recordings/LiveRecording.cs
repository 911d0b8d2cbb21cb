using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using System.Runtime.Intrinsics;
using Lims.Acquisition.Core.Formats.Edf;
using Lims.Contracts;
using Lims.Contracts.Events;
using Lims.Signals;
using Microsoft.Win32.SafeHandles;

namespace Lims.Acquisition.Core.Recordings;

/// <summary>A sample times <paramref name="Scale"/> is in the unit. The limit, where known, is the sample at which the amplifier saturates.</summary>
internal sealed record LiveChannel(string Name, string Unit, double Scale, double? HighPassHz, double? Limit, bool Withheld);

/// <summary>Spools a session's samples as they stream in, a second to a file, and writes them out as BDF+.</summary>
internal sealed class LiveRecording(string folder, IReadOnlyList<LiveChannel> channels, int rateHz)
{
    private const int FramesInCache = 32;

    private readonly float[] peaks = new float[channels.Count];

    /// <summary>The second under way, channel after channel, as a record holds it.</summary>
    private readonly float[] second = new float[checked(rateHz * channels.Count)];

    public long Samples { get; private set; }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void Add(ReadOnlySpan<byte> bytes)
    {
        if (bytes.Length % (sizeof(float) * channels.Count) != 0) throw new RefusedException("A piece of the recording holds part of a frame.");
        for (var frames = MemoryMarshal.Cast<byte, float>(bytes); !frames.IsEmpty;)
        {
            var first = (int)(Samples % rateHz);
            var count = Math.Min(Math.Min(rateHz - first, frames.Length / peaks.Length), FramesInCache);
            for (var channel = 0; channel < peaks.Length; channel++)
            {
                var own = second.AsSpan((channel * rateHz) + first, count);
                var peak = peaks[channel];
                for (var i = 0; i < own.Length; i++)
                {
                    own[i] = frames[(i * peaks.Length) + channel];
                    if (Math.Abs(own[i]) > peak) peak = Math.Abs(own[i]);
                }
                peaks[channel] = peak;
            }
            frames = frames[(count * peaks.Length)..];
            Samples += count;
            if (Samples % rateHz == 0) Spool();
        }
    }

    /// <summary>
    /// Each channel's 24 bits span what it really held, which keeps small steps beside large offsets. The last second is filled up, as a marked gap.
    /// The spool is used up on the way.
    /// </summary>
    public void WriteBdf(string path, IReadOnlyList<Marker> markers, bool simulated, DateTimeOffset start)
    {
        var seconds = (Samples + rateHz - 1) / rateHz;
        var kept = Enumerable.Range(0, channels.Count).Where(channel => !channels[channel].Withheld).ToList();
        var described = kept.Select(i => new EdfChannel(channels[i].Name, channels[i].Unit, Range(channels[i], peaks[i]), channels[i].HighPassHz));
        var writer = new EdfWriter([.. described], rateHz, seconds, [.. markers, .. FillLastSecond()]) { Bdf = true, Simulated = simulated, Start = start };
        var (header, recordBytes, encode) = writer.Layout();

        using var file = File.OpenHandle(path, FileMode.Create, FileAccess.Write);
        RandomAccess.Write(file, header, 0);
        var taken = -1L;
        AllCores.For(Environment.ProcessorCount, _ =>
        {
            var (record, own) = (new byte[recordBytes], new float[rateHz]);
            for (long index; (index = Interlocked.Increment(ref taken)) < seconds;)
            {
                using (var spooled = File.OpenHandle(PathOf(index), options: FileOptions.DeleteOnClose))
                    encode(index, (channel, _, values) => Read(spooled, kept[channel], own, values), record);
                RandomAccess.Write(file, record, header.Length + (index * recordBytes));
            }
        });
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void Read(SafeFileHandle spooled, int channel, float[] own, Span<double> values)
    {
        var bytes = MemoryMarshal.AsBytes(own.AsSpan());
        if (RandomAccess.Read(spooled, bytes, (long)channel * bytes.Length) < bytes.Length) throw new EndOfStreamException("The spool is cut short.");
        var (scale, done) = (channels[channel].Scale, 0);
        for (; done + 8 <= own.Length; done += 8)
        {
            var (low, high) = Vector256.Widen(Vector256.Create(own, done));
            (low * scale).CopyTo(values[done..]);
            (high * scale).CopyTo(values[(done + 4)..]);
        }
        for (; done < own.Length; done++) values[done] = own[done] * scale;
    }

    private Marker[] FillLastSecond()
    {
        var points = (int)(Samples % rateHz);
        if (points == 0) return [];
        for (var first = 0; first < second.Length; first += rateHz) second.AsSpan(first + points, rateHz - points).Fill(second[first + points - 1]);
        Spool();
        var end = (double)Samples / rateHz;
        return [new(end, Gap.FilledLabel, Math.Ceiling(end) - end)];
    }

    private void Spool() => File.WriteAllBytes(PathOf((Samples - 1) / rateHz), MemoryMarshal.AsBytes(second.AsSpan()));

    private string PathOf(long index) => Path.Combine(folder, $"{index}.f32");

    // A channel that reached the amplifier's limit keeps that as its range, so that readers see the saturation. Any other stays well inside its own.
    private static double Range(LiveChannel channel, double peak) =>
        Math.Clamp(Math.Ceiling(Math.Abs(channel.Scale) * (peak >= 0.99 * channel.Limit ? peak : 1.25 * peak)), 1, 9_999_999);
}
