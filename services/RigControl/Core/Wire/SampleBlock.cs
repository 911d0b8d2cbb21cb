namespace Lims.RigControl.Core.Wire;

/// <summary>
/// Samples in µV, the channel varying fastest, and how many of each channel were lost just before them, and where among them the offsets were reset.
/// </summary>
internal readonly record struct SampleBlock(float[] Frames, long LostBefore, int? ResetAt = null)
{
    public double[] Channel(int index, int channels)
    {
        var values = new double[Frames.Length / channels];
        for (var i = 0; i < values.Length; i++) values[i] = Frames[(i * channels) + index];
        return values;
    }
}
