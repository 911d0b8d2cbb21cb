namespace Lims.RigControl.Core.Wire;

/// <summary>An event that the amplifier itself marked, so many samples after a block's first. It may lie outside the block.</summary>
internal readonly record struct BlockMarker(double Point, string Label);

/// <summary>
/// Samples in µV, the channel varying fastest, and how many of each channel were lost just before them, and where among them the offsets were reset.
/// </summary>
internal readonly record struct SampleBlock(float[] Frames, long LostBefore, int? ResetAt = null)
{
    public IReadOnlyList<BlockMarker> Markers { get; init; } = [];

    /// <summary>The first sample's time on a clock that outlasts the connection, where the amplifier gives one.</summary>
    public double? StartsAt { get; init; }

    public double[] Channel(int index, int channels)
    {
        var values = new double[Frames.Length / channels];
        for (var i = 0; i < values.Length; i++) values[i] = Frames[(i * channels) + index];
        return values;
    }
}
