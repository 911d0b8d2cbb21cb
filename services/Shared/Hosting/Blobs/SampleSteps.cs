using System.Numerics;
using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;

namespace Lims.Hosting.Blobs;

/// <summary>
/// Rewrites little-endian integers as the step from each to the next, with the sign in the lowest bit: first every step's lowest byte, then
/// every next byte, and so on. Neighbouring samples are alike, so the higher bytes are long runs of 0. Bytes past the last whole sample stay last.
/// </summary>
internal static class SampleSteps
{
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public static void Take(ReadOnlySpan<byte> samples, int width, Span<byte> steps)
    {
        var (count, unused) = (samples.Length / width, 32 - (8 * width));
        samples[(count * width)..].CopyTo(steps[(count * width)..]);
        if (width == 2)
        {
            TakeShorts(MemoryMarshal.Cast<byte, short>(samples), steps[..count], steps.Slice(count, count));
            return;
        }
        for (int i = 0, before = 0; i < count; i++)
        {
            var value = 0;
            for (var place = 0; place < width; place++) value |= samples[(i * width) + place] << (8 * place);
            var step = (value - before) << unused >> unused;
            (before, step) = (value, (step << 1) ^ (step >> 31));
            for (var place = 0; place < width; place++) steps[(place * count) + i] = (byte)(step >> (8 * place));
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public static void Sum(ReadOnlySpan<byte> steps, int width, Span<byte> samples)
    {
        var count = samples.Length / width;
        steps[(count * width)..].CopyTo(samples[(count * width)..]);
        if (width == 2)
        {
            SumShorts(steps[..count], steps.Slice(count, count), MemoryMarshal.Cast<byte, short>(samples));
            return;
        }
        for (int i = 0, value = 0; i < count; i++)
        {
            var step = 0;
            for (var place = 0; place < width; place++) step |= steps[(place * count) + i] << (8 * place);
            value += (step >>> 1) ^ -(step & 1);
            for (var place = 0; place < width; place++) samples[(i * width) + place] = (byte)(value >> (8 * place));
        }
    }

    // Most files hold 16 bits, so those go side by side.
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private static void TakeShorts(ReadOnlySpan<short> values, Span<byte> low, Span<byte> high)
    {
        static Vector<ushort> StepsAt(ReadOnlySpan<short> values, int i)
        {
            var steps = new Vector<short>(values[i..]) - new Vector<short>(values[(i - 1)..]);
            return Vector.AsVectorUInt16((steps << 1) ^ (steps >> 15));
        }

        for (var i = 0; i < values.Length;)
        {
            if (i > 0 && i + Vector<byte>.Count <= values.Length)
            {
                var (first, second) = (StepsAt(values, i), StepsAt(values, i + Vector<short>.Count));
                Vector.Narrow(first, second).CopyTo(low[i..]);
                Vector.Narrow(first >> 8, second >> 8).CopyTo(high[i..]);
                i += Vector<byte>.Count;
                continue;
            }
            var step = (short)(values[i] - (i > 0 ? values[i - 1] : 0));
            var folded = (step << 1) ^ (step >> 15);
            (low[i], high[i]) = ((byte)folded, (byte)(folded >> 8));
            i++;
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private static void SumShorts(ReadOnlySpan<byte> low, ReadOnlySpan<byte> high, Span<short> values)
    {
        static Vector<short> Unfolded(Vector<ushort> steps) => Vector.AsVectorInt16((steps >> 1) ^ -(steps & Vector<ushort>.One));

        var i = 0;
        for (; i + Vector<byte>.Count <= values.Length; i += Vector<byte>.Count)
        {
            var (lows, highs) = (new Vector<byte>(low[i..]), new Vector<byte>(high[i..]));
            Unfolded(Vector.WidenLower(lows) | (Vector.WidenLower(highs) << 8)).CopyTo(values[i..]);
            Unfolded(Vector.WidenUpper(lows) | (Vector.WidenUpper(highs) << 8)).CopyTo(values[(i + Vector<short>.Count)..]);
        }
        for (; i < values.Length; i++) values[i] = (short)(((low[i] | (high[i] << 8)) >> 1) ^ -(low[i] & 1));

        var sum = 0;
        foreach (ref var value in values) value = (short)(sum += value);
    }
}
