using System.Runtime.InteropServices;
using Lims.Contracts.Events;

namespace Lims.Signals;

/// <summary>A row-major array of doubles. As a blob: its rank and shape as 64-bit integers, then its values, all little-endian.</summary>
internal sealed class Tensor(params int[] shape)
{
    public IReadOnlyList<int> Shape => shape;

    public double[] Values { get; } = new double[shape.Aggregate(1, (size, length) => checked(size * length))];

    public int Rows => Values.Length / shape[^1];

    /// <summary>The values along the last axis, at the given position on all others.</summary>
    public Span<double> Row(params ReadOnlySpan<int> index)
    {
        ArgumentOutOfRangeException.ThrowIfNotEqual(index.Length, shape.Length - 1);
        var row = 0;
        for (var axis = 0; axis < index.Length; axis++)
        {
            ArgumentOutOfRangeException.ThrowIfGreaterThanOrEqual((uint)index[axis], (uint)shape[axis]);
            row = (row * shape[axis]) + index[axis];
        }
        return Values.AsSpan(row * shape[^1], shape[^1]);
    }

    /// <summary>Completes and disposes the writer.</summary>
    public BlobRef WriteTo(BlobWriter writer)
    {
        using (writer)
        {
            var header = new long[1 + shape.Length];
            for (var i = 0; i < header.Length; i++) header[i] = i == 0 ? shape.Length : shape[i - 1];
            writer.Write(MemoryMarshal.AsBytes<long>(header));
            writer.Write(Values);
            return writer.Complete();
        }
    }

    /// <summary>Disposes the stream.</summary>
    public static Tensor ReadFrom(Stream bytes, BlobRef blob)
    {
        using var reader = new BinaryReader(bytes);
        var rank = reader.ReadInt64();
        long[] shape = rank is >= 1 and <= 8 ? [.. Enumerable.Range(0, (int)rank).Select(_ => reader.ReadInt64())] : [];
        if (shape.Length == 0 || shape.Min() < 0 || 8 * (1 + rank + shape.Aggregate(1.0, (size, length) => size * length)) != blob.Bytes)
            throw new InvalidDataException($"Blob {blob.Blob} is not an array.");
        var tensor = new Tensor([.. shape.Select(length => (int)length)]);
        reader.BaseStream.ReadExactly(MemoryMarshal.AsBytes(tensor.Values.AsSpan()));
        return tensor;
    }
}
