using ZstdSharp;
using ZstdSharp.Unsafe;

namespace Lims.Hosting.Blobs;

/// <summary>
/// Lossless packing, in blocks, so that any stretch can be read alone. A packed blob is its blocks, and then the length of each in 32 bits.
/// A block is its width in both halves of a byte, and a Zstandard frame with its checksum.
/// With a width above 0, the frame holds the <see cref="SampleSteps"/> of samples that wide.
/// </summary>
internal static class Packing
{
    /// <summary>A multiple of every width.</summary>
    public const int BlockBytes = 96 << 10;

    public const int MostPackedBytes = BlockBytes + (1 << 10);

    private const int SampleBytes = 12 << 10, Widest = 4, BothHalves = 0x11;

    /// <summary>Finds repeats, and skips the coding of single bytes, which would save a tenth more and take several times as long.</summary>
    private const int Level = -3;

    private const double WorthwhileShare = 0.8;

    [ThreadStatic]
    private static Tools? ofThread;

    private static Tools Own => ofThread ??= new();

    /// <summary>The width that packs a block's end best; null where none saves enough to be worth the time.</summary>
    public static int? BestWidth(ReadOnlySpan<byte> block)
    {
        var (best, least) = ((int?)null, WorthwhileShare * SampleBytes);
        foreach (var width in (int[])[0, 2, 3, Widest])
        {
            if (Pack(block[^SampleBytes..], width).Length is var size && size < least) (best, least) = (width, size);
        }
        return best;
    }

    /// <summary>The result holds until this thread packs again.</summary>
    public static ReadOnlySpan<byte> Pack(ReadOnlySpan<byte> block, int width)
    {
        var tools = Own;
        var steps = tools.Steps.AsSpan(0, block.Length);
        if (width > 0) SampleSteps.Take(block, width, steps);
        tools.Packed[0] = (byte)(width * BothHalves);
        return tools.Packed.AsSpan(0, 1 + tools.Compressor.Wrap(width > 0 ? steps : block, tools.Packed.AsSpan(1)));
    }

    /// <summary>False where the bytes are no block of that length.</summary>
    public static bool TryUnpack(Stream source, int packedBytes, Span<byte> block)
    {
        var tools = Own;
        if (packedBytes is < 1 or > MostPackedBytes) return false;
        var packed = tools.Packed.AsSpan(0, packedBytes);
        if (source.ReadAtLeast(packed, packedBytes, throwOnEndOfStream: false) < packedBytes) return false;
        var width = packed[0] / BothHalves;
        if (width > Widest || packed[0] != width * BothHalves) return false;

        var target = width == 0 ? block : tools.Steps.AsSpan(0, block.Length);
        try
        {
            if (tools.Decompressor.Unwrap(packed[1..], target) != block.Length) return false;
        }
        catch (ZstdException)
        {
            return false;
        }
        if (width > 0) SampleSteps.Sum(target, width, block);
        return true;
    }

    private sealed class Tools
    {
        public Tools() => Compressor.SetParameter(ZSTD_cParameter.ZSTD_c_checksumFlag, 1);

        public Compressor Compressor { get; } = new(Level);

        public Decompressor Decompressor { get; } = new();

        public byte[] Steps { get; } = new byte[BlockBytes];

        public byte[] Packed { get; } = new byte[MostPackedBytes];
    }
}
