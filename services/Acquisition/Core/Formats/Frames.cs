using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;

namespace Lims.Acquisition.Core.Formats;

/// <summary>Takes samples with the channel varying fastest, and hands them on channel by channel.</summary>
internal sealed class Frames(int channels, int width, SampleSink sink)
{
    private readonly byte[] held = new byte[Math.Max(1, (1 << 20) / (channels * width)) * channels * width];
    private readonly byte[] ofChannel = new byte[Math.Max(1, (1 << 20) / (channels * width)) * width];
    private int count;

    public void Add(ReadOnlySpan<double> values) => Add(MemoryMarshal.AsBytes(values));

    public void Add(ReadOnlySpan<byte> bytes)
    {
        while (!bytes.IsEmpty)
        {
            var taken = Math.Min(bytes.Length, held.Length - count);
            bytes[..taken].CopyTo(held.AsSpan(count));
            bytes = bytes[taken..];
            if ((count += taken) == held.Length) Flush();
        }
    }

    /// <summary>Hands on all whole frames. Call it once at the end.</summary>
    public void Flush()
    {
        var frames = count / (channels * width);
        for (var channel = 0; channel < channels && frames > 0; channel++)
        {
            if (width == 2) Gather<short>(channel, frames);
            else if (width == 4) Gather<int>(channel, frames);
            else Gather<long>(channel, frames);
            sink(channel, ofChannel.AsSpan(0, frames * width));
        }
        count = 0;
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void Gather<T>(int channel, int frames) where T : struct
    {
        var from = MemoryMarshal.Cast<byte, T>(held.AsSpan());
        var to = MemoryMarshal.Cast<byte, T>(ofChannel.AsSpan());
        for (var frame = 0; frame < frames; frame++) to[frame] = from[(frame * channels) + channel];
    }
}
