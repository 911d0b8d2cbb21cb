using System.Runtime.InteropServices;
using Lims.Contracts;
using Lims.Contracts.Events;
using Lims.Contracts.Protocols;
using Lims.Signals;

namespace Lims.Acquisition.Core.Formats.BrainVision;

/// <summary>Writes channels of one rate as a BrainVision trio of 32-bit floats. Each gap becomes the start of a new segment.</summary>
internal static class BrainVisionWriter
{
    public static void Write(string stem, SignalSet signals, IReadOnlyList<Marker> markers, IBlobs blobs)
    {
        var (channels, name, rateHz) = (signals.Channels, Path.GetFileName(stem), signals.Channels[0].Info.RateHz);
        if (channels.Any(channel => channel.Info.RateHz != rateHz)) throw new RefusedException("Channels at different rates cannot be written as BrainVision.");
        File.WriteAllLines($"{stem}.vhdr",
        [
            "Brain Vision Data Exchange Header File Version 1.0", "[Common Infos]", "Codepage=UTF-8", $"DataFile={name}.eeg", $"MarkerFile={name}.vmrk",
            "DataFormat=BINARY",
            "DataOrientation=MULTIPLEXED", $"NumberOfChannels={channels.Count}", $"SamplingInterval={1e6 / rateHz:R}", "[Binary Infos]",
            "BinaryFormat=IEEE_FLOAT_32", "[Channel Infos]",
            .. channels.Select((c, i) => $"Ch{i + 1}={Escaped(c.Info.Name)},,1,{Escaped(c.Info.Unit == "" ? "n/a" : c.Info.Unit)}"),
            "[Comment]", signals.Simulated ? RecordingFile.SimulatorMark : "",
        ]);

        var breaks = signals.Gaps.SelectMany(gap => new[] { gap.Time, gap.Time + gap.Duration }).Select(time => new Marker(time, "New Segment/"));
        var lines = markers.Concat(breaks).Where(marker => marker.Time >= 0).OrderBy(marker => marker.Time).Select(marker =>
        {
            var typed = marker.Label == "New Segment/" || MarkerLabel.Bare(marker.Label) != MarkerLabel.Tidy(marker.Label)
                ? marker.Label.Split('/', 2)
                : ["Comment", marker.Label];
            return $"{typed[0]},{Escaped(typed[1])},{Sampling.At(signals.Gaps.StoredTime(marker.Time), rateHz) + 1}"
                + $",{Math.Max(1, Sampling.At(marker.Duration ?? 0, rateHz))},0";
        });
        File.WriteAllLines($"{stem}.vmrk",
            ["Brain Vision Data Exchange Marker File, Version 1.0", "[Common Infos]", "Codepage=UTF-8", $"DataFile={name}.eeg", "[Marker Infos]",
                .. lines.Distinct().Select((line, i) => $"Mk{i + 1}={line}")]);
        WriteSamples($"{stem}.eeg", channels, blobs);
    }

    private static string Escaped(string text) => Words.Printable(text).Replace(",", @"\1");

    private static void WriteSamples(string path, IReadOnlyList<StoredChannel> channels, IBlobs blobs)
    {
        const int block = 4096;
        using var file = File.Create(path);
        var readers = channels.Select(channel => new ChannelReader(channel, blobs) { AllowsMissing = true }).ToList();
        try
        {
            var (values, frames) = (new double[block], new float[block * channels.Count]);
            for (long first = 0; first < channels[0].Samples; first += block)
            {
                var count = (int)Math.Min(block, channels[0].Samples - first);
                foreach (var (index, reader) in readers.Index())
                {
                    reader.Read(first, values.AsSpan(0, count));
                    for (var i = 0; i < count; i++) frames[(i * channels.Count) + index] = (float)values[i];
                }
                file.Write(MemoryMarshal.AsBytes(frames.AsSpan(0, count * channels.Count)));
            }
        }
        finally
        {
            readers.ForEach(reader => reader.Dispose());
        }
    }
}
