using Lims.Acquisition.Core.Formats;
using Lims.Contracts;
using Lims.Contracts.Events;
using Lims.Contracts.Trail;
using Lims.Signals;

namespace Lims.Acquisition.Core.Recordings;

/// <summary>Turns a file into blobs: the raw bytes with their identity fields blanked, each channel on its own, and the markers.</summary>
internal static class Sealing
{
    /// <summary>The hash of the blanked file, or of the list of such hashes where the format has several files.</summary>
    public static string HashOf(RecordingFile file) => Combine([.. file.Parts.Select(part =>
    {
        using var blanked = SplicedStream.Blanked(part);
        return Hashes.Of(blanked);
    })]);

    public static string RecordingId(string study, string recordingHash) => Hashes.IdFrom(Streams.Fold(study), recordingHash);

    public static RecordingSealed Seal(RecordingFile file, IBlobs blobs)
    {
        var (channels, annotations, raw) = (new List<StoredChannel>(), new Annotations([], [], []), new List<RawFile>());
        void Split() => (channels, annotations) = SplitChannels(file, blobs);
        void Copy() => raw.AddRange(file.Parts.Select(part => KeepBlanked(part, blobs)));

        // A part that is written anew shares its reader with the channels.
        Action[] jobs = file.Parts.Any(part => part.Rewrite is not null) ? [(Action)Split + Copy] : [Split, Copy];
        AllCores.For(jobs.Length, index => jobs[index]());
        return Of(file, raw, channels, annotations, blobs);
    }

    /// <summary>
    /// The same seal. Where the file's shape allows, it is kept as a recipe over its channels, once that has been read back to the same hash.
    /// </summary>
    /// <param name="hash">From <see cref="HashOf"/>.</param>
    public static RecordingSealed SealWoven(RecordingFile file, string hash, IWeavingBlobs blobs)
    {
        if (file is not { Records: { } layout, Parts: [var part] }) return Seal(file, blobs);
        var (channels, annotations) = SplitChannels(file, blobs);
        var strands = channels.ConvertAll(channel => channel.Data);
        var weave = new Weave(KeepFrame(part, layout, strands.Count, blobs), layout.HeadBytes, layout.TailBytes, strands, layout.PieceBytes, layout.Count);

        using var woven = weave.Open(blobs);
        if (Hashes.Of(woven) != hash) return Of(file, [KeepBlanked(part, blobs)], channels, annotations, blobs);
        var whole = new BlobRef(hash, weave.Bytes);
        blobs.PutRecipe(whole, weave);
        return Of(file, [new(part.Extension, whole)], channels, annotations, blobs);
    }

    /// <summary>The seal over raw files and channels that are stored already. It stores the markers.</summary>
    public static RecordingSealed Of(RecordingFile file, List<RawFile> raw, List<StoredChannel> channels, Annotations annotations, IBlobs blobs)
    {
        var signals = new SignalSet(channels, blobs.PutJson(annotations.Markers), annotations.Gaps, file.Simulated);
        return new(Combine([.. raw.Select(r => r.Data.Blob)]), file.Format, raw, signals, signals.Seconds, annotations.Warnings)
        {
            Reading = file.Told.Options with { Events = file.Told.Events is { } events ? blobs.PutJson(events) : null },
        };
    }

    /// <summary>Writes a sealed recording's raw files into a folder, and opens them under the given options.</summary>
    public static RecordingFile Restore(RecordingSealed recording, Reading reading, IBlobs blobs, string folder)
    {
        var paths = recording.Files.Select((raw, index) =>
        {
            var path = Path.Combine(folder, $"{RecordingFile.BlankName}.{(raw.Extension.All(char.IsAsciiLetterOrDigit) ? raw.Extension : index)}");
            using var source = blobs.Open(raw.Data);
            using var copy = File.Create(path);
            source.CopyTo(copy);
            return path;
        }).ToList();
        return RecordingFiles.Reopen(
            paths.FirstOrDefault() ?? throw new RefusedException("The recording names no file."), reading, reading.Events is { } events
                ? blobs.ReadJson<List<Marker>>(events)
                : null);
    }

    private static RawFile KeepBlanked(FilePart part, IBlobs blobs)
    {
        using var blanked = SplicedStream.Blanked(part);
        return new(part.Extension, blobs.Put(blanked));
    }

    private static BlobRef KeepFrame(FilePart part, RecordLayout layout, int channels, IBlobs blobs)
    {
        using var frame = blobs.Create();
        var (head, tail) = (new byte[layout.HeadBytes], new byte[layout.TailBytes]);
        using (var blanked = SplicedStream.Blanked(part)) blanked.ReadExactly(head);
        frame.Write(head);

        using var file = new FileStream(part.Path, FileMode.Open, FileAccess.Read, FileShare.Read, 1 << 12);
        file.Position = head.Length;
        for (long record = 0; record < layout.Count && tail.Length > 0; record++)
        {
            file.Position += (long)channels * layout.PieceBytes;
            file.ReadExactly(tail);
            frame.Write(tail);
        }
        return frame.Complete();
    }

    private static string Combine(string[] hashes) => hashes is [var only] ? only : Hashes.OfLines(hashes);

    private static (List<StoredChannel>, Annotations) SplitChannels(RecordingFile file, IBlobs blobs)
    {
        var writers = new List<BlobWriter>();
        try
        {
            foreach (var _ in file.Channels) writers.Add(blobs.Create());
            var annotations = file.Read((channel, samples) => writers[channel].Write(samples));
            var stored = writers.Select(writer => writer.Complete());
            return ([.. file.Channels.Zip(stored, (info, blob) => new StoredChannel(info, blob.Bytes / info.Format.Width(), blob))], annotations);
        }
        finally
        {
            foreach (var writer in writers) writer.Dispose();
        }
    }
}
