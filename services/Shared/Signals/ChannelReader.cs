using Lims.Contracts;
using Lims.Contracts.Events;

namespace Lims.Signals;

/// <summary>Reads any stretch of a stored channel without loading the rest.</summary>
internal sealed class ChannelReader(StoredChannel channel, IBlobs blobs) : IDisposable
{
    private readonly Stream stream = blobs.Open(channel.Data);
    private readonly byte[] buffer = new byte[channel.Info.Format.Width() * 8192];

    public long Length => channel.Samples;

    public double RateHz => channel.Info.RateHz;

    /// <summary>Whether a value that is not a number may pass; no analysis can use one.</summary>
    public bool AllowsMissing { get; init; }

    public void Read(long first, Span<double> values)
    {
        var all = values;
        var width = channel.Info.Format.Width();
        stream.Position = first * width;
        while (!values.IsEmpty)
        {
            var count = Math.Min(values.Length, buffer.Length / width);
            stream.ReadExactly(buffer, 0, count * width);
            Samples.Decode(channel.Info, buffer.AsSpan(0, count * width), values);
            values = values[count..];
        }
        if (!AllowsMissing && !(Sums.Dot(all, all) < 1e100))
            throw new RefusedException(
                $"Channel {Words.Quote(channel.Info.Name)} holds a value that is not a number, after {first / RateHz:0.#} s; mend or cut the file there.");
    }

    /// <summary>The whole channel, piece by piece, in one buffer that each piece overwrites.</summary>
    public IEnumerable<Memory<double>> Pieces(int size = 1 << 14)
    {
        var piece = new double[size];
        for (long first = 0; first < Length; first += size)
        {
            var count = (int)Math.Min(size, Length - first);
            Read(first, piece.AsSpan(0, count));
            yield return piece.AsMemory(0, count);
        }
    }

    public void Dispose() => stream.Dispose();
}
