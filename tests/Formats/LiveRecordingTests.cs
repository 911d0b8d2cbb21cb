using System.Runtime.InteropServices;
using Lims.Acquisition.Core.Formats;
using Lims.Acquisition.Core.Recordings;
using Lims.Signals;

namespace Lims.Tests.Formats;

public sealed class LiveRecordingTests : WithScratch
{
    [Theory, InlineData(1, 1, 7), InlineData(2, 3, 100), InlineData(3, 17, 251), InlineData(4, 5, 1000)]
    public void Samples_in_pieces_of_any_size_come_back_within_half_a_count(int seed, int channels, int rateHz)
    {
        var random = new Random(seed);
        var frames = (3 * rateHz) + random.Next(rateHz);
        float[] sent = [.. Enumerable.Range(0, frames * channels).Select(i => (random.NextSingle() - 0.5f) * 100 * (1 + (i % channels)))];
        var live = new LiveRecording(Scratch.Path, [.. Enumerable.Range(0, channels).Select(i => new LiveChannel($"X{i}", "µV", 2, null, null, false))], rateHz);
        foreach (var piece in sent.Chunk(channels * random.Next(1, 2 * rateHz))) live.Add(MemoryMarshal.AsBytes<float>(piece));
        live.WriteBdf(Scratch["live.bdf"], [], simulated: true, default);

        var blobs = new MemoryBlobs();
        var stored = Sealing.Seal(RecordingFiles.Open(Scratch["live.bdf"]), blobs).Signals.Channels;
        Assert.Equal(channels, stored.Count);
        foreach (var (index, channel) in stored.Index())
        {
            using var reader = new ChannelReader(channel, blobs);
            var values = new double[channel.Samples];
            reader.Read(0, values);
            var expected = Enumerable.Range(0, values.Length).Select(i => 2.0 * sent[(Math.Min(i, frames - 1) * channels) + index]);
            AssertClose(expected, values, 0.501 * channel.Info.Scale);
        }
    }
}
