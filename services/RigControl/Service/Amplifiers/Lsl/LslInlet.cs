using Lims.RigControl.Core.Wire;

namespace Lims.RigControl.Service.Amplifiers.Lsl;

/// <summary>A connection to one stream. Samples gather from <see cref="Open"/> on.</summary>
internal sealed class LslInlet : IDisposable
{
    private const double PatienceSeconds = 4;
    private const int BufferSeconds = 30;

    private readonly LslLibrary lsl;
    private nint inlet;

    public LslInlet(LslLibrary lsl, nint info)
    {
        (this.lsl, inlet) = (lsl, lsl.CreateInlet(info, BufferSeconds));
        try
        {
            var full = lsl.FullInfo(inlet, PatienceSeconds);
            Stream = lsl.Describe(full);
            lsl.DestroyInfo(full);
            _ = Correction;
        }
        catch
        {
            Dispose();
            throw;
        }
    }

    public LslStream Stream { get; }

    /// <summary>From the stream's clock to this computer's. liblsl measures it again every few seconds.</summary>
    public double Correction => lsl.TimeCorrection(Handle, PatienceSeconds);

    private nint Handle => inlet != 0 ? inlet : throw new ObjectDisposedException(nameof(LslInlet));

    public void Open() => lsl.Open(Handle, PatienceSeconds);

    public int Pull(float[] values, double[] stamps, double seconds) => lsl.PullChunk(Handle, values, stamps, seconds);

    public (double Stamp, string[] Values)? PullText(double seconds) => lsl.PullText(Handle, Stream.ChannelCount, seconds);

    public void Dispose()
    {
        if (Interlocked.Exchange(ref inlet, 0) is not 0 and var handle) lsl.DestroyInlet(handle);
    }
}
