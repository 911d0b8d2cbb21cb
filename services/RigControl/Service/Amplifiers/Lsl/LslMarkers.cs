using System.Collections.Concurrent;
using Lims.Contracts;
using Lims.RigControl.Core.Rigs;
using Lims.RigControl.Service.Generators;

namespace Lims.RigControl.Service.Amplifiers.Lsl;

/// <summary>A marker with its stream's time stamp, and what brings that to this computer's clock.</summary>
internal sealed record StampedMarker(string Label, double Stamp, double Correction, string Host);

/// <summary>Gathers a marker stream on a thread of its own. The samples go on while it is lost, and it is sought again.</summary>
internal sealed class LslMarkers : IDisposable
{
    private const double WaitSeconds = 0.05;
    private const int MostChannels = 64, MostWaiting = 10_000;

    private readonly AmplifierSettings settings;
    private readonly ConcurrentQueue<StampedMarker> waiting = new();
    private volatile bool ending;
    private volatile bool isLost;

    /// <param name="isNeeded">Whether a stream that is missing now is an error.</param>
    public LslMarkers(AmplifierSettings settings, LslOffer offer, bool isNeeded)
    {
        this.settings = settings;
        LslInlet? first = null;
        try
        {
            first = Open(offer);
        }
        catch (Exception error) when (!isNeeded && Ports.IsTrouble(error))
        {
            isLost = true;
        }

        new Thread(() => Gather(first)) { IsBackground = true }.Start();
    }

    public bool IsLost => isLost;

    public IEnumerable<StampedMarker> Take()
    {
        while (waiting.TryDequeue(out var marker)) yield return marker;
    }

    public void Dispose() => ending = true;

    private LslInlet Open(LslOffer offer)
    {
        var inlet = offer.Connect(settings.Markers!);
        try
        {
            if (inlet.Stream is { IsText: false, RateHz: > 0 } or { ChannelCount: < 1 or > MostChannels })
                throw new DeviceException($"The LSL stream {Words.Quote(inlet.Stream.Name)} holds samples, not markers.");
            inlet.Open();
            return inlet;
        }
        catch
        {
            inlet.Dispose();
            throw;
        }
    }

    private void Gather(LslInlet? inlet)
    {
        while (!ending)
        {
            try
            {
                if (inlet is null)
                {
                    using var offer = new LslOffer(settings.Library);
                    inlet = Open(offer);
                    isLost = false;
                }

                if (inlet.PullText(WaitSeconds) is not var (stamp, values) || waiting.Count >= MostWaiting) continue;
                waiting.Enqueue(new(inlet.Stream.Label(values), stamp, inlet.Correction, inlet.Stream.Host));
            }
            catch (Exception error) when (Ports.IsTrouble(error))
            {
                inlet?.Dispose();
                (inlet, isLost) = (null, true);
            }
        }

        inlet?.Dispose();
    }
}
