using System.Runtime.InteropServices;
using System.Security.Cryptography;
using System.Text;
using Lims.Contracts;
using Lims.Contracts.Events;

namespace Lims.Signals;

/// <summary>The content-addressed blobs of one recording.</summary>
internal interface IBlobs
{
    /// <summary>A seekable stream of the blob's bytes.</summary>
    /// <exception cref="FileNotFoundException">There is no such blob.</exception>
    Stream Open(BlobRef blob);

    BlobWriter Create();

    /// <summary>Stores a woven file and its parts. They may be taken out of the folder in which they wait.</summary>
    void PutWoven(BlobRef whole, Weave weave, FolderBlobs waiting)
    {
        foreach (var strand in weave.Strands.Distinct()) this.Copy(strand, waiting);
        using var woven = weave.Open(waiting);
        this.Put(woven);
    }

    /// <summary>The array must not change afterwards.</summary>
    BlobRef PutArray(Tensor array) => array.WriteTo(Create());

    /// <summary>The array may be shared, so it must not be changed.</summary>
    Tensor ReadArray(BlobRef blob) => Tensor.ReadFrom(Open(blob), blob);
}

/// <summary>Blobs among which a file can be kept as a recipe over others, so that its samples are stored once.</summary>
internal interface IWeavingBlobs : IBlobs
{
    /// <summary>Its parts must be stored already.</summary>
    void PutRecipe(BlobRef whole, Weave weave);
}

/// <summary>Takes a blob's bytes. Nothing is stored unless <see cref="Complete"/> is called.</summary>
internal sealed class BlobWriter(Stream spool, Action<BlobRef> keep, Action? discard = null) : IDisposable
{
    private readonly IncrementalHash hash = IncrementalHash.CreateHash(HashAlgorithmName.SHA256);
    private long length;

    public void Write(ReadOnlySpan<byte> bytes)
    {
        hash.AppendData(bytes);
        spool.Write(bytes);
        length += bytes.Length;
    }

    public void Write(ReadOnlySpan<double> values) => Write(MemoryMarshal.AsBytes(values));

    public BlobRef Complete()
    {
        var blob = new BlobRef(Convert.ToHexStringLower(hash.GetHashAndReset()), length);
        spool.Flush();
        keep(blob);
        return blob;
    }

    public void Dispose()
    {
        hash.Dispose();
        try
        {
            spool.Dispose();
        }
        finally
        {
            discard?.Invoke();
        }
    }
}

internal static class BlobContents
{
    public static BlobRef Put(this IBlobs blobs, Stream source)
    {
        using var writer = blobs.Create();
        var buffer = new byte[1 << 16];
        for (int count; (count = source.Read(buffer)) > 0;) writer.Write(buffer.AsSpan(0, count));
        return writer.Complete();
    }

    public static void Copy(this IBlobs blobs, BlobRef blob, IBlobs from)
    {
        using var bytes = from.Open(blob);
        blobs.Put(bytes);
    }

    public static BlobRef PutJson<T>(this IBlobs blobs, T value) => blobs.Put(new MemoryStream(Encoding.UTF8.GetBytes(Json.Write(value))));

    public static T ReadJson<T>(this IBlobs blobs, BlobRef blob)
    {
        using var stream = blobs.Open(blob);
        return Json.Read<T>(stream);
    }
}
