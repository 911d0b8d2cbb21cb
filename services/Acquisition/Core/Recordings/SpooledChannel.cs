using System.Runtime.CompilerServices;
using System.Security.Cryptography;
using Lims.Acquisition.Core.Formats.Edf;
using Lims.Contracts.Events;
using Lims.Signals;

namespace Lims.Acquisition.Core.Recordings;

/// <summary>
/// One live channel on disk, as the 24-bit counts that its blob will hold. Its range follows what it really held, which keeps small steps
/// beside large offsets. A channel that outgrows its range is counted anew; the range doubles at least, so all errors add up to under one count.
/// </summary>
internal sealed class SpooledChannel(string path, LiveChannel channel) : IDisposable
{
    public const int Width = 3;

    private const double LeastHeadroom = 1.25, FirstHeadroom = 1.5, Headroom = 2.5, WidestRange = 9_999_999;
    private const int SamplesAtOnce = 1 << 14;

    private readonly FileStream file = new(path, FileMode.CreateNew, FileAccess.ReadWrite, FileShare.None, bufferSize: 0);
    private readonly IncrementalHash hash = IncrementalHash.CreateHash(HashAlgorithmName.SHA256);
    private double range = 1, peak;

    /// <param name="samples">As the amplifier sent them; they are scaled in place.</param>
    /// <param name="counts">Room for their counts.</param>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void Add(Span<double> samples, Span<byte> counts)
    {
        var highest = peak;
        foreach (ref var sample in samples)
        {
            if (Math.Abs(sample) > highest) highest = Math.Abs(sample);
            sample *= channel.Scale;
        }
        peak = highest;
        if (RangeFor(LeastHeadroom) > range) CountAnew(RangeFor(file.Length == 0 ? FirstHeadroom : Headroom));
        Write(samples, counts);
    }

    /// <summary>Hands the file over. A channel that reached the amplifier's limit gets that as its range, so that readers see the saturation.</summary>
    public (EdfChannel Header, BlobRef Data) Finish(FolderBlobs into)
    {
        if (peak >= 0.99 * channel.Limit) CountAnew(RangeFor(headroom: 1));
        var blob = new BlobRef(Convert.ToHexStringLower(hash.GetHashAndReset()), file.Length);
        file.Dispose();
        File.Move(path, into.PathOf(blob), overwrite: true);
        return (new(channel.Name, channel.Unit, range, channel.HighPassHz), blob);
    }

    public void Dispose()
    {
        file.Dispose();
        hash.Dispose();
    }

    private double RangeFor(double headroom) => Math.Clamp(Math.Ceiling(Math.Abs(channel.Scale) * headroom * peak), 1, WidestRange);

    private void Write(ReadOnlySpan<double> values, Span<byte> counts)
    {
        EdfWriter.Quantise(values, range, Width, counts);
        hash.AppendData(counts);
        file.Write(counts);
    }

    private void CountAnew(double newRange)
    {
        var before = new ChannelInfo(channel.Name, channel.Unit, 1, SampleFormat.I24, range / EdfWriter.HighestCount(Width), 0);
        var room = (int)Math.Min(SamplesAtOnce, file.Length / Width);
        var (counts, values) = (new byte[room * Width], new double[room]);
        (range, file.Position) = (newRange, 0);
        hash.GetHashAndReset();
        while (file.Position < file.Length)
        {
            var piece = counts.AsSpan(0, file.ReadAtLeast(counts, counts.Length, throwOnEndOfStream: false));
            Samples.Decode(before, piece, values);
            file.Position -= piece.Length;
            Write(values.AsSpan(0, piece.Length / Width), piece);
        }
    }
}
