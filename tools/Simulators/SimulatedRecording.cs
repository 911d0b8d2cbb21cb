using Lims.Acquisition.Core.Formats.Edf;
using Lims.Contracts.Events;
using Lims.Contracts.Protocols;
using Lims.Simulators.Heads;

namespace Lims.Simulators;

/// <summary>A synthetic recording for a protocol, labelled as simulated.</summary>
public static class SimulatedRecording
{
    private const int LeadInSeconds = 2;

    /// <summary>What happens to the head, and the markers that say so.</summary>
    private sealed record Script(IReadOnlyList<string> Leads, List<Marker> Markers, double Seconds, Func<double, Exposure> At);

    public static void Write(Stream file, Protocol protocol, HeadSettings settings, int trialsPerBlock, int rateHz)
    {
        var script = protocol switch
        {
            ErpProtocol erp => Cues(erp, trialsPerBlock),
            _ => FieldAndSham((EvokedProtocol)protocol, trialsPerBlock),
        };
        var (head, leads) = (new Head(settings, script.Leads, rateHz), script.Leads.Count);
        var second = new double[rateHz * leads];
        var channels = script.Leads.Select(lead => new EdfChannel(lead, ChannelInfo.Microvolts, 2000, settings.HighPassHz));
        new EdfWriter([.. channels], rateHz, (long)Math.Ceiling(script.Seconds), script.Markers) { Simulated = true }.Write(file, (lead, firstSample, values) =>
        {
            if (lead == 0) Array.Clear(second);
            for (var i = 0; i < rateHz; i++)
            {
                if (lead == 0) head.AddNext(script.At((firstSample + i) / (double)rateHz), second.AsSpan(i * leads, leads));
                values[i] = second[(i * leads) + lead];
            }
        });
    }

    private static Script FieldAndSham(EvokedProtocol protocol, int trials)
    {
        var (epochs, every) = (protocol.Epochs, protocol.TrialSeconds);
        var first = LeadInSeconds + Math.Ceiling(Math.Max(0, -epochs.All.Min(epochs.StartOf)));
        var onSeconds = (epochs.OffsetSeconds ?? (epochs.OnsetSeconds + epochs.LengthSeconds)) - epochs.OnsetSeconds;
        string[] blocks = [protocol.Markers.Field, protocol.Markers.Sham, .. protocol.Session?.Blocks?.Any(b => b.Kind == BlockKind.Tone) == true ? [protocol.Markers.Tone] : Array.Empty<string>()];
        return new(
            protocol.Leads, [.. Enumerable.Range(0, blocks.Length * trials).Select(trial => new Marker(first + (trial * every), blocks[trial / trials]))],
            first + (blocks.Length * trials * every),
            time => time - first - epochs.OnsetSeconds is >= 0 and var since && since % every < onSeconds
                ? new(Field: since < trials * every, Sound: since >= 2 * trials * every)
                : default);
    }

    /// <summary>The radio is on throughout, which does nothing unless a response is planted.</summary>
    private static Script Cues(ErpProtocol protocol, int trials)
    {
        var (first, every) = (LeadInSeconds + Math.Ceiling(-protocol.Average.FromSeconds), Math.Ceiling(protocol.Average.ToSeconds - protocol.Average.FromSeconds) + 1);
        return new(
            [.. protocol.Leads, .. protocol.Average.EogLeads.Take(1)], [.. Enumerable.Range(0, trials).Select(trial => new Marker(first + (trial * every), protocol.Average.Marker))],
            first + (trials * every), time => new(Radio: true, Sound: time >= first && (time - first) % every < 0.1));
    }
}
