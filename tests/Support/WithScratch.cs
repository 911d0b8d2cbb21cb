using Lims.Signals;

namespace Lims.Tests.Support;

public abstract class WithScratch : IDisposable
{
    private protected ScratchFolder Scratch { get; } = new();

    public void Dispose()
    {
        Scratch.Dispose();
        GC.SuppressFinalize(this);
    }
}
