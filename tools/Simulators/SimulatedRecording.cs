using Lims.Acquisition.Core.Formats.Edf;
using Lims.Contracts.Events;
using Lims.Contracts.Protocols;
using Lims.Simulators.Heads;

namespace Lims.Simulators;

/// <summary>A synthetic recording for a protocol, labelled as simulated.</summary>
internal static class SimulatedRecording
{
    private const int LeadInSeconds = 2;

    /// <summary>What happens to the head, and the markers that say so.</summary>
    private sealed record Script(IReadOnlyList<string> Leads, List<Marker> Markers, double Seconds, Func<double, Exposure> At);

    /// <summary>Returns the head, which knows what was planted in it.</summary>
    /// <param name="trialsPerBlock">For DC-EEG, the recording's minutes.</param>
    public static Head Write(Stream file, Protocol protocol, HeadSettings settings, int trialsPerBlock, int rateHz)
    {
        var script = protocol switch
        {
            ErpProtocol erp => Cues(erp, trialsPerBlock),
            DcProtocol dc => Manoeuvres(dc, minutes: trialsPerBlock),
            _ => FieldAndSham((EvokedProtocol)protocol, trialsPerBlock),
        };
        var (head, leads) = (new Head(settings, script.Leads, rateHz), script.Leads.Count);
        var channels =
            script.Leads.Select(lead => new EdfChannel(lead, ChannelInfo.Microvolts, settings.Slow is null ? 2000 : 200_000, settings.HighPassHz)).ToList();
        if (settings.Slow is not null) channels.Add(new("CO2", "kPa", 10));
        var second = new double[rateHz * channels.Count];
        var writer = new EdfWriter(channels, rateHz, (long)Math.Ceiling(script.Seconds), script.Markers) { Simulated = true, Bdf = settings.Slow is not null };
        writer.Write(file, (channel, firstSample, values) =>
        {
            if (channel == 0) Array.Clear(second);
            for (var (i, at) = (0, 0); i < rateHz; i++, at += channels.Count)
            {
                if (channel == 0) head.AddNext(script.At((firstSample + i) / (double)rateHz), second.AsSpan(at, leads));
                if (channel == 0 && head.Slow is { } slow) second[at + leads] = slow.Co2;
                values[i] = second[at + channel];
            }
        });
        return head;
    }

    /// <summary>Three minutes of hyperventilation from the fifth minute on, and a seizure of one minute from the thirteenth, as far as they fit.</summary>
    private static Script Manoeuvres(DcProtocol protocol, int minutes)
    {
        string[] cap = ["Fp1", "Fp2", "F3", "Fz", "F4", "T3", "C3", "Cz", "C4", "T4", "P3", "Pz", "P4", "O1", "Oz", "O2"];
        List<Marker> markers =
            [.. new Marker[] { new(240, "hyperventilation", 180), new(720, "seizure", 60) }.Where(marker => marker.Time + marker.Duration < 60 * minutes)];
        bool During(int marker, double time) =>
            marker < markers.Count && time >= markers[marker].Time && time < markers[marker].Time + markers[marker].Duration;
        return new(
            protocol.TakesAllLeads ? cap : protocol.Leads, markers, 60 * minutes, time => new(Hyperventilation: During(0, time), Seizure: During(1, time)));
    }

    private static Script FieldAndSham(EvokedProtocol protocol, int trials)
    {
        var (epochs, every) = (protocol.Epochs, protocol.TrialSeconds);
        var first = LeadInSeconds + Math.Ceiling(Math.Max(0, -epochs.All.Min(epochs.StartOf)));
        var onSeconds = (epochs.OffsetSeconds ?? (epochs.OnsetSeconds + epochs.LengthSeconds)) - epochs.OnsetSeconds;
        string[] blocks = [protocol.Markers.Field, protocol.Markers.Sham,
            .. protocol.Session?.Blocks?.Any(b => b.Kind == BlockKind.Tone) == true ? [protocol.Markers.Tone] : Array.Empty<string>()];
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
        var (first, every) =
            (LeadInSeconds + Math.Ceiling(-protocol.Average.FromSeconds), Math.Ceiling(protocol.Average.ToSeconds - protocol.Average.FromSeconds) + 1);
        return new(
            [.. protocol.Leads, .. protocol.Average.EogLeads.Take(1)],
            [.. Enumerable.Range(0, trials).Select(trial => new Marker(first + (trial * every), protocol.Average.Marker))],
            first + (trials * every), time => new(Radio: true, Sound: time >= first && (time - first) % every < 0.1));
    }
}
