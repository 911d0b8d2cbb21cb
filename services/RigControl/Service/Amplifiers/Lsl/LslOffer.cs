using Lims.RigControl.Core.Wire;

namespace Lims.RigControl.Service.Amplifiers.Lsl;

/// <summary>The streams that answered one call on the network.</summary>
internal sealed class LslOffer : IDisposable
{
    /// <summary>The whole time is waited, since a second stream of one name may answer late.</summary>
    private const double WaitSeconds = 1;

    private readonly LslLibrary lsl;
    private readonly nint[] infos;

    public LslOffer(string? library)
    {
        lsl = LslLibrary.Load(library);
        infos = lsl.Resolve(WaitSeconds);
        Streams = [.. infos.Select(lsl.Describe)];
    }

    public IReadOnlyList<LslStream> Streams { get; }

    public LslInlet Connect(string name) => new(lsl, infos[LslStream.IndexOf(name, Streams)]);

    public void Dispose()
    {
        foreach (var info in infos) lsl.DestroyInfo(info);
    }
}
