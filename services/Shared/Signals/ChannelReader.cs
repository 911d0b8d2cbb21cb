using Lims.Contracts.Events;

namespace Lims.Signals;

/// <summary>Reads any stretch of a stored channel without loading the rest.</summary>
public sealed class ChannelReader(StoredChannel channel, IBlobs blobs) : IDisposable
{
    private readonly Stream stream = blobs.Open(channel.Data);
    private readonly byte[] buffer = new byte[channel.Info.Format.Width() * 8192];

    public long Length => channel.Samples;

    public double RateHz => channel.Info.RateHz;

    public void Read(long first, Span<double> values)
    {
        var width = channel.Info.Format.Width();
        stream.Position = first * width;
        while (!values.IsEmpty)
        {
            var count = Math.Min(values.Length, buffer.Length / width);
            stream.ReadExactly(buffer, 0, count * width);
            Samples.Decode(channel.Info, buffer.AsSpan(0, count * width), values);
            values = values[count..];
        }
    }

    public void Dispose() => stream.Dispose();
}
