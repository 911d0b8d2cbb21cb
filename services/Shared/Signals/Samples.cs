using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using System.Runtime.Intrinsics;
using System.Runtime.Intrinsics.X86;
using Lims.Contracts.Events;

namespace Lims.Signals;

internal static class Samples
{
    public static int Width(this SampleFormat format) => format switch
    {
        SampleFormat.I16 => 2,
        SampleFormat.I24 => 3,
        SampleFormat.F64 => 8,
        _ => 4,
    };

    /// <summary>Turns stored samples into values in the channel's unit.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public static void Decode(ChannelInfo channel, ReadOnlySpan<byte> stored, Span<double> values)
    {
        var (scale, offset) = (channel.Scale, channel.Offset);
        switch (channel.Format)
        {
            case SampleFormat.I16:
                var shorts = MemoryMarshal.Cast<byte, short>(stored);
                for (var i = 0; i < shorts.Length; i++) values[i] = (shorts[i] * scale) + offset;
                break;
            case SampleFormat.I24:
                for (var i = DecodeInFours(stored, scale, offset, values); i < stored.Length / 3; i++) values[i] = (Int24(stored[(3 * i)..]) * scale) + offset;
                break;
            case SampleFormat.I32:
                var integers = MemoryMarshal.Cast<byte, int>(stored);
                for (var i = 0; i < integers.Length; i++) values[i] = (integers[i] * scale) + offset;
                break;
            case SampleFormat.F32:
                var singles = MemoryMarshal.Cast<byte, float>(stored);
                for (var i = 0; i < singles.Length; i++) values[i] = (singles[i] * scale) + offset;
                break;
            default:
                var doubles = MemoryMarshal.Cast<byte, double>(stored);
                for (var i = 0; i < doubles.Length; i++) values[i] = (doubles[i] * scale) + offset;
                break;
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static int Int24(ReadOnlySpan<byte> bytes) => bytes[0] | (bytes[1] << 8) | ((sbyte)bytes[2] << 16);

    /// <summary>Decodes 24-bit samples, all but the last few, and returns how many.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private static int DecodeInFours(ReadOnlySpan<byte> stored, double scale, double offset, Span<double> values)
    {
        var done = 0;
        for (; Avx.IsSupported && (3 * done) + 16 <= stored.Length; done += 4)
        {
            var high = Vector128.Shuffle(Vector128.Create(stored[(3 * done)..]), Vector128.Create((byte)0, 0, 1, 2, 3, 3, 4, 5, 6, 6, 7, 8, 9, 9, 10, 11));
            ((Avx.ConvertToVector256Double(high.AsInt32() >> 8) * scale) + Vector256.Create(offset)).CopyTo(values[done..]);
        }
        return done;
    }
}
