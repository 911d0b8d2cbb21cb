using Lims.Acquisition.Core.Formats.Edf;
using Lims.Contracts.Events;
using Lims.Contracts.Protocols;
using Lims.Simulators.Heads;

namespace Lims.Simulators;

/// <summary>A synthetic EDF+ file of a field block and a sham block, labelled as simulated.</summary>
public static class SimulatedRecording
{
    private const int LeadInSeconds = 2;

    public static void Write(Stream file, EvokedProtocol protocol, HeadSettings settings, int trialsPerBlock, int rateHz)
    {
        var epochs = protocol.Epochs;
        var begins = epochs.All.Min(epochs.StartOf);
        var trialSeconds = Math.Ceiling(epochs.All.Max(epochs.StartOf) + epochs.LengthSeconds - begins) + 1;
        var first = LeadInSeconds + Math.Ceiling(Math.Max(0, -begins));
        List<Marker> markers = [.. Enumerable.Range(0, 2 * trialsPerBlock)
            .Select(trial => new Marker(first + (trial * trialSeconds), trial < trialsPerBlock ? protocol.Markers.Field : protocol.Markers.Sham))];

        bool FieldIsOn(double time)
        {
            var sinceFirst = time - first - epochs.OnsetSeconds;
            var onSeconds = (epochs.OffsetSeconds ?? (epochs.OnsetSeconds + epochs.LengthSeconds)) - epochs.OnsetSeconds;
            return sinceFirst >= 0 && sinceFirst < trialsPerBlock * trialSeconds && sinceFirst % trialSeconds < onSeconds;
        }

        var (head, leads) = (new Head(settings, protocol.Leads, rateHz), protocol.Leads.Count);
        var second = new double[rateHz * leads];
        var channels = protocol.Leads.Select(lead => new EdfChannel(lead, ChannelInfo.Microvolts, 2000, settings.HighPassHz));
        var writer = new EdfWriter([.. channels], rateHz, (long)(markers[^1].Time + trialSeconds), markers) { Simulated = true };
        writer.Write(file, (lead, firstSample, values) =>
        {
            if (lead == 0) Array.Clear(second);
            for (var i = 0; i < rateHz; i++)
            {
                if (lead == 0) head.AddNext(new(FieldIsOn((firstSample + i) / (double)rateHz)), second.AsSpan(i * leads, leads));
                values[i] = second[(i * leads) + lead];
            }
        });
    }
}
