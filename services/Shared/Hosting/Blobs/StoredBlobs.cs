using System.Text;
using System.Text.Json;
using Lims.Contracts;
using Lims.Contracts.Events;
using Lims.Signals;

namespace Lims.Hosting.Blobs;

/// <summary>One recording's blobs in the services' store. Each lies there plain, packed, or as a recipe over others, and reads the same in any form.</summary>
internal abstract class StoredBlobs : IWeavingBlobs
{
    private const string Packed = ".packed", Recipe = ".weave";

    public Stream Open(BlobRef blob) => OpenWhole(blob) ?? WeaveOf(blob)?.Open(new Parts(this)) ?? throw Missing(blob);

    public BlobWriter Create()
    {
        var draft = NewDraft();
        var packer = new Packer(draft.Bytes);
        return new(packer, blob => draft.Keep(blob.Blob + (packer.Finish() ? Packed : "")), draft.Discard);
    }

    public void PutRecipe(BlobRef whole, Weave weave)
    {
        var draft = NewDraft();
        using var writer = new BlobWriter(draft.Bytes, _ => draft.Keep(FolderBlobs.NameOf(whole) + Recipe), draft.Discard);
        writer.Write(Encoding.UTF8.GetBytes(Json.Write(weave)));
        writer.Complete();
    }

    public void PutWoven(BlobRef whole, Weave weave, FolderBlobs waiting)
    {
        Take([.. weave.Strands.Append(weave.Frame).Distinct()], waiting);
        PutRecipe(whole, weave);
    }

    /// <summary>Null where nothing lies under that name.</summary>
    protected abstract Stream? Find(string name);

    protected abstract Draft NewDraft();

    protected abstract void Take(IReadOnlyList<BlobRef> blobs, FolderBlobs from);

    private static FileNotFoundException Missing(BlobRef blob) => new($"Blob {blob.Blob} is missing.");

    private Stream? OpenWhole(BlobRef blob) =>
        Find(FolderBlobs.NameOf(blob)) ?? (Find(blob.Blob + Packed) is { } packed ? new Unpacker(packed, blob) : null);

    /// <summary>Null where there is none, or a damaged one, or one that lacks a part.</summary>
    private Weave? WeaveOf(BlobRef blob)
    {
        using var recipe = Find(blob.Blob + Recipe);
        try
        {
            var weave = recipe is null ? null : Json.Read<Weave>(recipe);
            if (weave is not { HeadBytes: >= 0, TailBytes: >= 0, PieceBytes: > 0, Frame: not null, Strands: [_, ..] }) return null;
            return weave.Bytes == blob.Bytes && weave.Strands.Append(weave.Frame).All(IsThere) ? weave : null;
        }
        catch (JsonException)
        {
            return null;
        }
    }

    private bool IsThere(BlobRef part)
    {
        using var found = OpenWhole(part);
        return found is not null;
    }

    /// <summary>A part is never woven itself.</summary>
    private sealed class Parts(StoredBlobs store) : IBlobs
    {
        public Stream Open(BlobRef blob) => store.OpenWhole(blob) ?? throw Missing(blob);

        public BlobWriter Create() => store.Create();
    }
}
