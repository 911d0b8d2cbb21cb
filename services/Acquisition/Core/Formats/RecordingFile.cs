using Lims.Contracts.Events;

namespace Lims.Acquisition.Core.Formats;

/// <summary>Takes the next samples of one channel, in the channel's stored format.</summary>
internal delegate void SampleSink(int channel, ReadOnlySpan<byte> samples);

/// <summary>What a file holds beside its samples. Times are in seconds after the first sample.</summary>
internal sealed record Annotations(IReadOnlyList<Marker> Markers, IReadOnlyList<Gap> Gaps, IReadOnlyList<Warning> Warnings);

/// <summary>Bytes of a file that can identify a person, and the bytes that stand in for them.</summary>
internal sealed record IdentityField(long Offset, byte[] Original, byte[] Blank)
{
    public static IdentityField Zeroed(long offset, byte[] original) => new(offset, original, new byte[original.Length]);
}

/// <summary>One file of a recording, with the fields that must not reach the trail, in the file's order.</summary>
internal sealed record FilePart(string Extension, string Path, IReadOnlyList<IdentityField> Identity)
{
    /// <summary>For a file whose identity lies inside packed data: writes it anew without. The whole original is then what is kept apart.</summary>
    public Action<Stream>? Rewrite { get; init; }

    /// <summary>Gives the bytes, where they may not be at the path.</summary>
    public Func<Stream>? Source { get; init; }
}

/// <summary>A file that is a head and then records. Each record has a piece of the same size of every channel, in their order, and then a tail.</summary>
internal sealed record RecordLayout(int HeadBytes, int PieceBytes, int TailBytes, long Count);

/// <summary>A recording file whose header has been read and checked.</summary>
internal abstract class RecordingFile
{
    /// <summary>The word by which a header says that its data are simulated.</summary>
    public const string SimulatorMark = "Lims_simulator";

    /// <summary>The name of a recording's files once their own names are blanked.</summary>
    public const string BlankName = "recording";

    public abstract string Format { get; }

    public abstract IReadOnlyList<ChannelInfo> Channels { get; }

    public abstract IReadOnlyList<FilePart> Parts { get; }

    public virtual bool Simulated => false;

    /// <summary>What the user said about the file, and the markers of the events table that came with it.</summary>
    public virtual (Reading Options, IReadOnlyList<Marker>? Events) Told => (new(), null);

    /// <summary>Null for a file of any other shape.</summary>
    public virtual RecordLayout? Records => null;

    /// <summary>Streams all samples to the sink, in order within each channel.</summary>
    public abstract Annotations Read(SampleSink sink);
}
