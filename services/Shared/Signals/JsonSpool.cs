using System.Text.Json;
using Lims.Contracts;

namespace Lims.Signals;

/// <summary>Values kept as JSON in a temporary file, for more of them than memory holds.</summary>
internal sealed class JsonSpool<T> : IDisposable
{
    private readonly FileStream file = ScratchFile.Create();

    public int Count { get; private set; }

    /// <summary>Where the next value will lie.</summary>
    public long End => file.Position;

    public IEnumerable<T> All => Read(0, Count);

    public void Add(T value) => AddJson(JsonSerializer.SerializeToUtf8Bytes(value, Json.Options));

    public void AddJson(ReadOnlySpan<byte> json)
    {
        file.Write(BitConverter.GetBytes(json.Length));
        file.Write(json);
        Count++;
    }

    public IEnumerable<T> Read(long from, int count) => ReadJson(from, count).Select(json => JsonSerializer.Deserialize<T>(json, Json.Options)!);

    public IEnumerable<byte[]> ReadJson(long from, int count)
    {
        for (var i = 0; i < count; i++)
        {
            var json = BytesAt(from + sizeof(int), BitConverter.ToInt32(BytesAt(from, sizeof(int))));
            from += sizeof(int) + json.Length;
            yield return json;
        }
    }

    public void Dispose() => file.Dispose();

    private byte[] BytesAt(long offset, int count)
    {
        var bytes = GC.AllocateUninitializedArray<byte>(count);
        // Asking for the handle flushes what was written.
        var read = RandomAccess.Read(file.SafeFileHandle, bytes, offset);
        return read == count ? bytes : throw new IOException("A temporary file was cut short.");
    }
}
