using System.Runtime.InteropServices;
using Lims.Acquisition.Core.Recordings;
using Lims.Contracts;
using Lims.Contracts.Events;
using Lims.Hosting.Blobs;
using Lims.Signals;

namespace Lims.Tests.Formats;

public sealed class LiveRecordingTests : WithScratch
{
    private static readonly Marker[] Markers = [new(0.5, "field-on", 2), new(2.25, "a longer label, which widens every record")];

    private const string Id = "00000000000000a1";

    private IBlobs Store => new FolderBlobStore(Scratch["store"]).Of(Id);

    private static RecordingSealed Seal(float[] sent, int channels, int rateHz, IBlobs into, int piece = 100, double? limit = null)
    {
        using var folder = new ScratchFolder();
        using var live = new LiveRecording(
            folder.Path, [.. Enumerable.Range(0, channels).Select(i => new LiveChannel($"X{i}", "µV", 2, null, limit, false))], rateHz);
        foreach (var frames in sent.Chunk(channels * piece)) live.Add(MemoryMarshal.AsBytes<float>(frames));
        return live.Finish("live.bdf", Markers, simulated: false, default).Seal(into);
    }

    /// <summary>Noise that grows a thousandfold, so that every channel outgrows its range several times.</summary>
    private static float[] Growing(Random random, int frames, int channels) =>
        [.. Enumerable.Range(0, frames * channels).Select(i => (random.NextSingle() - 0.5f) * 10 * MathF.Pow(1000, (float)i / frames / channels))];

    [Theory, InlineData(1, 1, 7), InlineData(2, 3, 100), InlineData(3, 17, 251), InlineData(4, 5, 5000)]
    public void Samples_in_pieces_of_any_size_come_back_within_a_count(int seed, int channels, int rateHz)
    {
        var random = new Random(seed);
        var frames = (9 * rateHz) + random.Next(rateHz);
        var sent = Growing(random, frames, channels);

        var stored = Seal(sent, channels, rateHz, Store, random.Next(1, 2 * rateHz)).Signals.Channels;
        Assert.Equal(channels, stored.Count);
        foreach (var (index, channel) in stored.Index())
        {
            using var reader = new ChannelReader(channel, Store);
            var values = new double[channel.Samples];
            reader.Read(0, values);
            var expected = Enumerable.Range(0, values.Length).Select(i => 2.0 * sent[(Math.Min(i, frames - 1) * channels) + index]).ToList();
            AssertClose(expected, values, channel.Info.Scale);
            Assert.InRange(channel.Info.Range![1] / expected.Max(Math.Abs), 1.25, 2.51);
        }
    }

    [Theory, InlineData(true), InlineData(false)]
    public void A_session_seals_as_its_file_does_in_a_replay(bool inFolder)
    {
        IBlobs blobs = inFolder ? Store : new MemoryBlobs();
        var live = Seal(Growing(new(5), 950, 4), channels: 4, rateHz: 100, blobs);

        var again = Sealing.Seal(Sealing.Restore(live, live.Reading, blobs, Scratch.Path), new MemoryBlobs());
        Assert.Equal(Json.Write(again), Json.Write(live));
    }

    [Fact]
    public void The_sketch_drawn_from_the_spool_is_that_of_the_sealed_recording()
    {
        using var live = new LiveRecording(Scratch.Path, [new("X0", "µV", 2, null, null, false), new("X1", "µV", 2, null, null, false)], rateHz: 250);
        live.Add(MemoryMarshal.AsBytes<float>(Growing(new(7), 20_000, 2)));
        var file = live.Finish("live.bdf", Markers, simulated: false, default);

        Assert.NotEmpty(file.Sketch.Marks);
        Assert.Equal(Json.Write(Sketch.Of(file.Seal(Store).Signals, Store)), Json.Write(file.Sketch));
    }

    [Fact]
    public void A_channel_that_reaches_the_amplifiers_limit_gets_that_as_its_range()
    {
        float[] sent = [.. Enumerable.Range(0, 500).Select(i => i == 420 ? 1000f : i % 7)];
        Assert.Equal([-2000, 2000], Seal(sent, channels: 1, rateHz: 100, Store, limit: 1000).Signals.Channels[0].Info.Range!);
    }

    [Fact]
    public void The_file_takes_no_room_beside_its_channels_and_is_missing_once_one_of_them_is()
    {
        var live = Seal(Growing(new(6), 10_000, 4), channels: 4, rateHz: 1000, Store);
        Assert.InRange(new DirectoryInfo(Scratch[$"store/{Id}"]).GetFiles().Sum(file => file.Length) / (double)live.Files[0].Data.Bytes, 1, 1.02);

        File.Delete(Scratch[$"store/{Id}/{live.Signals.Channels[2].Data.Blob}"]);
        Assert.Throws<FileNotFoundException>(() => Store.Open(live.Files[0].Data));
    }
}
