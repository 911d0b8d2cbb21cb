using Lims.RigControl.Core.Rigs;
using Lims.RigControl.Service.Amplifiers;

namespace Lims.RigControl.Service.Rigs;

/// <summary>Reads the amplifier outside a session: it keeps the monitor's samples, and feeds an interlock that is on a channel.</summary>
internal sealed class BenchListener : IDisposable
{
    private static readonly TimeSpan Patience = TimeSpan.FromSeconds(3);
    private readonly IAmplifier amplifier;
    private readonly SafetyChannels places;
    private readonly Interlock? interlock;

    public BenchListener(RigFile rig, Interlock? interlock)
    {
        (amplifier, this.interlock) = (IAmplifier.Open(rig, Patience, needsMarkers: false), interlock);
        try
        {
            places = SafetyChannels.Find(rig, amplifier.Channels);
        }
        catch
        {
            amplifier.Dispose();
            throw;
        }
    }

    public double RateHz => amplifier.RateHz;

    public IReadOnlyList<string> Channels => amplifier.Channels;

    public bool LacksMarkers => amplifier.LacksMarkers;

    public Task<double[]> For(double seconds, CancellationToken cancel) => Until(heard => heard >= seconds || cancel.IsCancellationRequested);

    /// <summary>The monitor's samples, until <paramref name="isEnough"/> holds for the seconds heard.</summary>
    public Task<double[]> Until(Func<double, bool> isEnough) =>
        Task.Factory.StartNew(() => Read(isEnough), CancellationToken.None, TaskCreationOptions.LongRunning, TaskScheduler.Default);

    public void Dispose() => amplifier.Dispose();

    private double[] Read(Func<double, bool> isEnough)
    {
        var (monitor, channels) = (new List<double>(), amplifier.Channels.Count);
        for (long frames = 0; !isEnough(frames / RateHz);)
        {
            var block = amplifier.Read();
            frames += block.Frames.Length / channels;
            if (places.Monitor is { } place) monitor.AddRange(block.Channel(place, channels));
            if (places.Interlock is { } wired) interlock!.Add(block.Channel(wired, channels), RateHz);
        }
        return [.. monitor];
    }
}
