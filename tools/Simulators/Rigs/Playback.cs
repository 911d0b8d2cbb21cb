using Lims.Acquisition.Core.Formats;
using Lims.Acquisition.Core.Recordings;
using Lims.Contracts;
using Lims.Contracts.Events;
using Lims.Signals;

namespace Lims.Simulators.Rigs;

/// <summary>A real recording, looped, on the leads that it has.</summary>
internal sealed class Playback
{
    private readonly (double[] Values, double RateHz)?[] leads;

    public Playback(string path, IReadOnlyList<string> names)
    {
        var blobs = new MemoryBlobs();
        var channels = Sealing.Seal(RecordingFiles.Open(path), blobs).Signals.Channels;
        (double[], double)? Load(StoredChannel? channel)
        {
            if (channel is null) return null;
            using var reader = new ChannelReader(channel, blobs);
            var values = new double[channel.Samples];
            reader.Read(0, values);
            return (values, reader.RateHz);
        }
        leads = [.. names.Select(name => Load(LeadNames.TryFind(channels, name)))];
    }

    /// <summary>A file without any known lead would leave the head all but silent.</summary>
    public static void Check(string path)
    {
        var channels = RecordingFiles.Open(path).Channels;
        if (!channels.Any(channel => channel.Unit == ChannelInfo.Microvolts && Scalp.Place(channel.Name) is not null))
            throw new RefusedException($"The recording has no lead of the 10-20 system in a known unit; it has {Words.List(channels.Select(c => c.Name))}.");
    }

    public void Fill(double seconds, Span<double> microvolts)
    {
        for (var i = 0; i < leads.Length; i++)
        {
            if (leads[i] is not var (values, rateHz)) continue;
            var (whole, share) = ((long)(seconds * rateHz), seconds * rateHz % 1);
            microvolts[i] = (values[whole % values.Length] * (1 - share)) + (values[(whole + 1) % values.Length] * share);
        }
    }
}
