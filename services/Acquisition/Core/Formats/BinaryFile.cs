using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using Lims.Contracts;

namespace Lims.Acquisition.Core.Formats;

/// <summary>A file that is read at the places that its header names. A place beyond its end is a refusal.</summary>
internal sealed class BinaryFile(string path, string format) : IDisposable
{
    private readonly FileStream file = new(path, FileMode.Open, FileAccess.Read, FileShare.Read, 1 << 16);
    private long? length;

    public long Length => length ??= file.Length;

    public RefusedException Damaged(string how) => new($"The {format} file is damaged: {how}.");

    public byte[] Bytes(long at, long count)
    {
        Need(at, count);
        if (count > Limits.TableBytes) throw Damaged($"a table in it is larger than the limit of {Limits.TableBytes >> 20} MiB");
        var bytes = new byte[count];
        file.Position = at;
        file.ReadExactly(bytes);
        return bytes;
    }

    /// <summary>A little-endian number.</summary>
    public T At<T>(long at) where T : unmanaged => MemoryMarshal.Read<T>(Bytes(at, Unsafe.SizeOf<T>()));

    /// <summary>Up to the first zero.</summary>
    public string Text(long at, int count) => HeaderText.BeforeZero(Bytes(at, count));

    public IdentityField Zeroed(long from, long to) => IdentityField.Zeroed(from, Bytes(from, to - from));

    /// <summary>Whole units, in a buffer that each piece overwrites.</summary>
    public IEnumerable<Memory<byte>> Pieces(long at, long count, int unit)
    {
        Need(at, count);
        var buffer = new byte[Math.Min(count, Math.Max(1, (1 << 18) / unit) * unit)];
        for (long done = 0; done < count; done += buffer.Length)
        {
            var piece = buffer.AsMemory(0, (int)Math.Min(buffer.Length, count - done));
            file.Position = at + done;
            file.ReadExactly(piece.Span);
            yield return piece;
        }
    }

    public void Need(long at, double count)
    {
        if (at < 0 || !(count >= 0) || at + count > Length)
            throw new RefusedException($"The {format} file is cut short or damaged: its header names bytes beyond its end; copy it again from its source.");
    }

    public void Dispose() => file.Dispose();
}
