using Lims.Acquisition.Core.Formats;
using Lims.Acquisition.Core.Formats.Edf;
using Lims.Contracts.Events;
using Lims.Signals;

namespace Lims.Acquisition.Core.Recordings;

/// <summary>A session's BDF+ file. It is woven from the spooled channels and never written out, and seals as that file would.</summary>
internal sealed class LiveFile
{
    private readonly FolderBlobs spool;
    private readonly Weave blanked;
    private readonly BlobRef whole;
    private readonly Annotations annotations;
    private readonly List<StoredChannel> stored;

    public LiveFile(string name, FolderBlobs spool, EdfWriter writer, IReadOnlyList<BlobRef> channels)
    {
        this.spool = spool;
        var flushing = spool.FlushAhead(channels);
        var (header, tailBytes, tails) = writer.Frame();
        Weave Under(byte[] head) => new(Frame(head, tails), head.Length, tailBytes, channels, writer.RateHz * SpooledChannel.Width, writer.Seconds);
        var original = Under(header);
        var reading = new Reading { Edition = Reading.LatestEdition };
        File = new AdjustedFile(new EdfFile(name, reading, () => original.Open(spool)), reading, events: null, []);

        // All that is ever blanked lies in the header, and keeps its length.
        var blankHeader = new byte[header.Length];
        using (var spliced = SplicedStream.Blanked(File.Parts[0])) spliced.ReadExactly(blankHeader);
        blanked = Under(blankHeader);

        // The hash runs on one core and the flush on none, so the other passes go beside them.
        var hashing = Task.Factory.StartNew(() => Sealing.HashOf(File), TaskCreationOptions.LongRunning);
        stored = [.. File.Channels.Zip(channels, (info, blob) => new StoredChannel(info, blob.Bytes / SpooledChannel.Width, blob))];
        Sketch = Sketch.OfChannels(stored, spool);
        annotations = File.Read((_, _) => { });
        whole = new(hashing.GetAwaiter().GetResult(), blanked.Bytes);
        flushing.GetAwaiter().GetResult();
    }

    /// <summary>It can be read until it is sealed.</summary>
    public RecordingFile File { get; }

    public string Hash => whole.Blob;

    public Sketch Sketch { get; }

    public RecordingSealed Seal(IBlobs blobs)
    {
        blobs.PutWoven(whole, blanked, spool);
        return Sealing.Of(File, [new(File.Parts[0].Extension, whole)], stored, annotations, blobs);
    }

    private BlobRef Frame(byte[] header, IEnumerable<byte[]> tails)
    {
        using var frame = spool.Create();
        foreach (var bytes in tails.Prepend(header)) frame.Write(bytes);
        return frame.Complete();
    }
}
