using Lims.Acquisition.Core.Formats;
using Lims.Acquisition.Core.Recordings;
using Lims.Contracts;
using Lims.Hosting.Blobs;
using Lims.Signals;

namespace Lims.Tests.Deployment;

public class PackingTests : WithScratch
{
    private const string Id = "00000000000000a1";

    private IWeavingBlobs Store => new FolderBlobStore(Scratch["blobs"]).Of(Id);

    private FileInfo[] Stored => new DirectoryInfo(Scratch[$"blobs/{Id}"]).GetFiles();

    /// <summary>A random walk, as little-endian integers.</summary>
    public static byte[] Walk(Random random, int bytes, int width)
    {
        var level = 0;
        return [.. Enumerable.Range(0, bytes).SelectMany(_ => BitConverter.GetBytes(level += random.Next(-20, 21)).Take(width)).Take(bytes)];
    }

    [Fact]
    public void Any_bytes_in_pieces_of_any_size_read_back_from_any_place()
    {
        var random = new Random(1);
        const int Block = Packing.BlockBytes;
        foreach (var length in new[] { 1, Block - 1, Block, Block + 1, 2 * Block, (3 * Block) + 7, random.Next(40 * Block) })
        {
            for (var width = 1; width <= 4; width++)
            {
                // Noise in a stretch makes some blocks, or the first, incompressible.
                var bytes = Walk(random, length, width);
                random.NextBytes(bytes.AsSpan(random.Next(length / 2), length / 4));
                using var writer = Store.Create();
                foreach (var piece in bytes.Chunk(1 + random.Next(2 * Block))) writer.Write(piece);
                using var read = Store.Open(writer.Complete());

                Assert.Equal(Hashes.Of(bytes), Hashes.Of(read));
                var at = (int)(read.Position = random.Next(length));
                Assert.True(bytes.AsSpan(at, Math.Min(length - at, 5000)).SequenceEqual(new BinaryReader(read).ReadBytes(5000)));
            }
        }
        Assert.InRange(Stored.Count(file => file.Extension == ".packed"), 8, 20);
    }

    [Theory, InlineData(2), InlineData(3), InlineData(4)]
    public void Steps_of_any_size_sum_back_to_their_samples(int width)
    {
        var random = new Random(width);
        Assert.All(Enumerable.Range(0, 400), length =>
        {
            var (samples, steps, summed) = (random.GetItems<byte>([0, 1, 127, 128, 255], length), new byte[length], new byte[length]);
            SampleSteps.Take(samples, width, steps);
            SampleSteps.Sum(steps, width, summed);
            Assert.Equal(samples, summed);
        });
    }

    [Fact]
    public void Damage_to_a_packed_blob_is_an_error_and_never_other_samples()
    {
        var random = new Random(2);
        var blob = Store.Put(new MemoryStream(Walk(random, (2 * Packing.BlockBytes) + 100, width: 2)));
        var path = Assert.Single(Stored).FullName;
        var whole = File.ReadAllBytes(path);
        int[] places =
            [.. Enumerable.Range(0, 12), .. Enumerable.Range(whole.Length - 20, 20), .. Enumerable.Range(0, 100).Select(_ => random.Next(whole.Length))];
        var flipped = places.SelectMany(at => new[] { 1, 2, 128 }, (at, bit) => (byte[])[.. whole[..at], (byte)(whole[at] ^ bit), .. whole[(at + 1)..]]);

        Assert.All([.. flipped, whole[..^1], whole[..3], []], damaged =>
        {
            File.WriteAllBytes(path, damaged);
            using var read = Store.Open(blob);
            var error = Record.Exception(() => Assert.Equal(blob.Blob, Hashes.Of(read)));
            Assert.True(error is null or InvalidDataException, error?.Message);
        });
    }

    [Theory, InlineData("synthetic.edf", 0, true), InlineData("synthetic.edf", 11, false), InlineData("rest/person-01.edf", 0, true)]
    public void A_recording_is_sealed_the_same_with_its_samples_stored_once(string name, int strayBytes, bool isWoven)
    {
        File.WriteAllBytes(Scratch["a.edf"], [.. File.ReadAllBytes(TestData(name)), .. new byte[strayBytes]]);
        var file = RecordingFiles.Open(Scratch["a.edf"]);
        var woven = Sealing.SealWoven(file, Sealing.HashOf(file), Store);

        Assert.Equal(Json.Write(Sealing.Seal(file, new MemoryBlobs())), Json.Write(woven));
        using var raw = Store.Open(woven.Files[0].Data);
        Assert.Equal(woven.Hash, Hashes.Of(raw));
        Assert.Equal(isWoven, Stored.Any(one => one.Extension == ".weave"));
        Assert.InRange(Stored.Sum(one => one.Length) / (double)raw.Length, 0.1, isWoven ? 1.01 : 2.01);
    }
}
