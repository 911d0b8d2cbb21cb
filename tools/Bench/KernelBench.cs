using System.Diagnostics;
using Lims.Acquisition.Core.Formats;
using Lims.Acquisition.Core.Recordings;
using Lims.Contracts.Protocols;
using Lims.RecurrenceAnalysis.Core;
using Lims.Signals;

namespace Lims.Bench;

internal static class KernelBench
{
    private const int EpochSamples = 300;

    /// <summary>The median of many passes over the file's channels, cut into epochs.</summary>
    public static object Run(string path)
    {
        var blobs = new MemoryBlobs();
        var epochs = Sealing.Seal(RecordingFiles.Open(path), blobs).Signals.Channels.SelectMany(channel =>
        {
            using var reader = new ChannelReader(channel, blobs);
            return reader.Pieces(EpochSamples).Where(piece => piece.Length == EpochSamples).Select(piece => piece.ToArray()).ToList();
        }).ToList();
        var kernel = new RecurrenceKernel(EvokedProtocol.Of(Workload.Protocol).Recurrence, EpochSamples);
        var passes = Enumerable.Range(0, 60).Select(_ =>
        {
            var clock = Stopwatch.StartNew();
            foreach (var epoch in epochs) kernel.Count(epoch);
            return clock.Elapsed.TotalNanoseconds / epochs.Count / kernel.Windows;
        }).ToList();
        return new { Windows = epochs.Count * kernel.Windows, NanosecondsPerWindow = Math.Round(Sums.Median(passes), 1) };
    }
}
