using System.Buffers.Binary;
using System.Runtime.InteropServices;
using Lims.Contracts;

namespace Lims.RigControl.Core.Wire;

/// <summary>Mono sound, between -1 and 1, to and from WAV files.</summary>
internal sealed record Wave(double[] Samples, int RateHz)
{
    public double Seconds => (double)Samples.Length / RateHz;

    public static Wave Tone(double hz, double seconds, double rampSeconds, double amplitude)
    {
        const int rate = 48_000;
        double Envelope(double time) => rampSeconds > 0 ? Math.Min(1, Math.Min(time, seconds - time) / rampSeconds) : 1;
        return new(
            [.. Enumerable.Range(0, (int)Math.Round(seconds * rate)).Select(i => amplitude * Envelope((double)i / rate) * Math.Sin(Math.Tau * hz * i / rate))],
            rate);
    }

    /// <summary>The same sound with the given peak, which keeps a lab's own files no louder than the calibrated tone.</summary>
    public Wave WithPeak(double amplitude) =>
        Samples.Max(Math.Abs) is > 0 and var peak ? this with { Samples = [.. Samples.Select(sample => sample * amplitude / peak)] } : this;

    public byte[] ToFile()
    {
        short[] counts = [.. Samples.Select(sample => (short)Math.Round(Math.Clamp(sample, -1, 1) * short.MaxValue))];
        int[] format = [16, 1 | (1 << 16), RateHz, 2 * RateHz, 2 | (16 << 16)];
        return
        [
            .. "RIFF"u8, .. BitConverter.GetBytes(36 + (2 * counts.Length)), .. "WAVEfmt "u8, .. MemoryMarshal.AsBytes<int>(format),
            .. "data"u8, .. BitConverter.GetBytes(2 * counts.Length), .. MemoryMarshal.AsBytes<short>(counts),
        ];
    }

    /// <summary>Reads PCM of 8 to 32 bits or 32-bit floats, and mixes the channels.</summary>
    public static Wave FromFile(ReadOnlySpan<byte> file, string name)
    {
        var format = Chunk(file, "fmt "u8);
        var data = Chunk(file, "data"u8);
        var unreadable = new RefusedException($"{name} is not an uncompressed WAV file with sound in it.");
        if (!file.StartsWith("RIFF"u8) || format.Length < 16) throw unreadable;
        // An extensible format names its real kind further on.
        var kind = format[1] == 0xFF && format.Length > 24 ? format[24] : format[0];
        var (channels, rate, width) = (format[2], BinaryPrimitives.ReadInt32LittleEndian(format[4..]), format[14] / 8);
        if ((kind, width) is not ((1, >= 1 and <= 4) or (3, 4)) || channels == 0 || rate <= 0 || data.Length < width * channels) throw unreadable;

        var samples = new double[data.Length / width / channels];
        Span<byte> word = stackalloc byte[4];
        for (var i = 0; i < samples.Length * channels; i++)
        {
            data.Slice(i * width, width).CopyTo(word[(4 - width)..]);
            var value = kind == 3 ? BitConverter.ToSingle(word) : width == 1 ? (word[3] - 128) / 128.0 : BitConverter.ToInt32(word) / 2147483648.0;
            samples[i / channels] += double.IsFinite(value) ? value / channels : throw unreadable;
        }
        return new(samples, rate);
    }

    private static ReadOnlySpan<byte> Chunk(ReadOnlySpan<byte> file, ReadOnlySpan<byte> name)
    {
        for (long at = 12; at + 8 <= file.Length;)
        {
            long size = BinaryPrimitives.ReadUInt32LittleEndian(file[((int)at + 4)..]);
            if (file[(int)at..].StartsWith(name)) return file.Slice((int)at + 8, (int)Math.Min(size, file.Length - at - 8));
            at += 8 + size + (size % 2);
        }
        return [];
    }
}
