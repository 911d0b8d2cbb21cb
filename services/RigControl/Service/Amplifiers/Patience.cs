using System.Diagnostics;
using Lims.RigControl.Core.Wire;

namespace Lims.RigControl.Service.Amplifiers;

/// <summary>A deadline for the next samples. A port's own timeout is not enough, since keep-alives and garbage renew it.</summary>
internal sealed class Patience(TimeSpan limit)
{
    private long since = Stopwatch.GetTimestamp();

    public TimeSpan Limit { get; set; } = limit;

    public SampleBlock With(Func<SampleBlock> read)
    {
        since = Stopwatch.GetTimestamp();
        return read();
    }

    public void Check()
    {
        if (Stopwatch.GetElapsedTime(since) > Limit) throw new TimeoutException("The amplifier is connected, but sends no samples.");
    }
}
