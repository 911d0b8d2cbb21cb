using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using Lims.Acquisition.Core.Formats.Edf;
using Lims.Contracts;
using Lims.Contracts.Events;
using Lims.Signals;

namespace Lims.Acquisition.Core.Recordings;

/// <summary>A sample times <paramref name="Scale"/> is in the unit. The limit, where known, is the sample at which the amplifier saturates.</summary>
internal sealed record LiveChannel(string Name, string Unit, double Scale, double? HighPassHz, double? Limit, bool Withheld);

/// <summary>Spools a session's samples as they stream in, each channel on its own, so that little is left to do at the end.</summary>
internal sealed class LiveRecording(string folder, IReadOnlyList<LiveChannel> channels, int rateHz) : IDisposable
{
    private const int FramesInCache = 32;

    private readonly Dictionary<int, SpooledChannel> kept = channels.Index().Where(channel => !channel.Item.Withheld)
        .ToDictionary(channel => channel.Index, channel => new SpooledChannel(Path.Combine(folder, $"{channel.Index}.i24"), channel.Item));

    /// <summary>The second under way, channel after channel, as a record holds it.</summary>
    private readonly float[] second = new float[checked(rateHz * channels.Count)];
    private readonly double[] values = new double[rateHz];
    private readonly byte[] counts = new byte[rateHz * SpooledChannel.Width];

    public long Samples { get; private set; }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void Add(ReadOnlySpan<byte> bytes)
    {
        var width = channels.Count;
        if (bytes.Length % (sizeof(float) * width) != 0) throw new RefusedException("A piece of the recording holds part of a frame.");
        for (var frames = MemoryMarshal.Cast<byte, float>(bytes); !frames.IsEmpty;)
        {
            var first = (int)(Samples % rateHz);
            var count = Math.Min(Math.Min(rateHz - first, frames.Length / width), FramesInCache);
            for (var channel = 0; channel < width; channel++)
            {
                var own = second.AsSpan((channel * rateHz) + first, count);
                for (var i = 0; i < own.Length; i++) own[i] = frames[(i * width) + channel];
            }
            frames = frames[(count * width)..];
            Samples += count;
            if (Samples % rateHz == 0) Spool();
        }
    }

    /// <summary>The last second is filled up, as a marked gap.</summary>
    public LiveFile Finish(string name, IReadOnlyList<Marker> markers, bool simulated, DateTimeOffset start)
    {
        var (seconds, filled) = ((Samples + rateHz - 1) / rateHz, FillLastSecond());
        var spool = new FolderBlobs(folder, durable: false);
        var finished = kept.OrderBy(channel => channel.Key).Select(channel => channel.Value.Finish(spool)).ToList();
        var writer = new EdfWriter(finished.ConvertAll(channel => channel.Header), rateHz, seconds, [.. markers, .. filled])
        {
            Bdf = true,
            Simulated = simulated,
            Start = start,
        };
        return new(name, spool, writer, finished.ConvertAll(channel => channel.Data));
    }

    public void Dispose()
    {
        foreach (var channel in kept.Values) channel.Dispose();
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

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void Spool()
    {
        foreach (var (index, channel) in kept)
        {
            var own = second.AsSpan(index * rateHz, rateHz);
            for (var i = 0; i < own.Length; i++) values[i] = own[i];
            channel.Add(values, counts);
        }
    }
}
