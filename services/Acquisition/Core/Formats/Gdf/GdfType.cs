using System.Runtime.InteropServices;
using Lims.Contracts.Events;
using Lims.Signals;

namespace Lims.Acquisition.Core.Formats.Gdf;

/// <summary>How a GDF channel holds its numbers. Those that Lims has no format for become doubles.</summary>
internal sealed record GdfType(int Width, SampleFormat Format, Func<ReadOnlySpan<byte>, double>? Value = null)
{
    public static GdfType? Of(int code) => code switch
    {
        1 => new(1, SampleFormat.F64, bytes => (sbyte)bytes[0]),
        2 => new(1, SampleFormat.F64, bytes => bytes[0]),
        3 => new(2, SampleFormat.I16),
        4 => new(2, SampleFormat.F64, bytes => BitConverter.ToUInt16(bytes)),
        5 => new(4, SampleFormat.I32),
        6 => new(4, SampleFormat.F64, bytes => BitConverter.ToUInt32(bytes)),
        7 => new(8, SampleFormat.F64, bytes => BitConverter.ToInt64(bytes)),
        8 => new(8, SampleFormat.F64, bytes => BitConverter.ToUInt64(bytes)),
        16 => new(4, SampleFormat.F32),
        17 => new(8, SampleFormat.F64),
        279 => new(3, SampleFormat.I24),
        535 => new(3, SampleFormat.F64, bytes => Samples.Int24(bytes) & 0xFFFFFF),
        _ => null,
    };

    public ReadOnlySpan<byte> Stored(ReadOnlySpan<byte> bytes)
    {
        if (Value is null) return bytes;
        var values = new double[bytes.Length / Width];
        for (var i = 0; i < values.Length; i++) values[i] = Value(bytes[(i * Width)..]);
        return MemoryMarshal.AsBytes(values.AsSpan());
    }
}
