using Lims.Contracts.Events;

namespace Lims.Acquisition.Core.Formats;

/// <summary>Takes the next samples of one channel, in the channel's stored format.</summary>
public delegate void SampleSink(int channel, ReadOnlySpan<byte> samples);

/// <summary>What a file holds beside its samples. Times are in seconds after the first sample.</summary>
public sealed record Annotations(IReadOnlyList<Marker> Markers, IReadOnlyList<Gap> Gaps, IReadOnlyList<Warning> Warnings);

/// <summary>Bytes of a file that can identify a person, and the bytes of equal length that stand in for them.</summary>
public sealed record IdentityField(long Offset, byte[] Original, byte[] Blank);

/// <summary>One file of a recording, with the fields that must not reach the trail.</summary>
public sealed record FilePart(string Extension, string Path, IReadOnlyList<IdentityField> Identity);

/// <summary>A recording file whose header has been read and checked.</summary>
public abstract class RecordingFile
{
    public abstract string Format { get; }

    public abstract IReadOnlyList<ChannelInfo> Channels { get; }

    public abstract IReadOnlyList<FilePart> Parts { get; }

    public virtual bool Simulated => false;

    /// <summary>Streams all samples to the sink, in order within each channel.</summary>
    public abstract Annotations Read(SampleSink sink);
}
