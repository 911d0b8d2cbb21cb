using Lims.Contracts;
using Lims.Contracts.Events;
using Lims.Hosting.Blobs;
using Lims.Signals;

namespace Lims.Tests.Deployment;

public class BlobStoreTests : WithScratch
{
    private const string One = "00000000000000a1", Other = "00000000000000a2";

    [Fact]
    public void A_folder_that_is_away_is_not_taken_for_an_empty_one() =>
        Assert.ThrowsAny<IOException>(() => new FolderBlobStore(Scratch["away"]).IsErased(One));

    [Fact]
    public void A_folder_keeps_the_contract() => KeepsTheContract(BlobStore.From(new() { Blobs = Scratch["blobs"] }));

    [Fact]
    public async Task An_S3_store_keeps_the_contract()
    {
        using var s3 = await Outsider.S3(Scratch["s3"]);
        KeepsTheContract(BlobStore.From(new()
        {
            Blobs = "s3://lims/some/prefix",
            S3 = { Endpoint = s3.Address, AccessKey = Outsider.S3Key, SecretKey = Outsider.S3Key },
        }));
    }

    [Theory, InlineData(""), InlineData("HTTP/1.1 200 OK\r\nContent-Length: 100\r\n\r\n<ListBucketResult>")]
    public void An_S3_store_that_stalls_before_or_within_its_answer_is_an_outage(string answer)
    {
        using var stalled = new BareServer(answer);
        using var store = new S3BlobStore(
            new("s3://lims"), new() { Endpoint = $"http://127.0.0.1:{stalled.Port}", AccessKey = "key", SecretKey = "key", TimeoutSeconds = 0.3 });
        var blob = new MemoryBlobs().Put(new MemoryStream(new byte[100]));
        Action[] reads = [() => store.ReadNote("a"), () => store.Delete(One), () => store.Of(One).Open(blob).ReadByte()];
        Action[] writes = [() => store.WriteNote("a", "b"), () => store.Of(One).Put(new MemoryStream([1]))];

        // A write is done once its status has come.
        Assert.All(answer == "" ? [.. reads, .. writes] : reads, call => Assert.Throws<TimeoutException>(call));
    }

    private static void KeepsTheContract(BlobStore store)
    {
        var (random, bytes) = (new Random(1), new byte[5_000_003]);
        random.NextBytes(bytes);
        var blob = store.Of(One).Put(new MemoryStream(bytes));
        Assert.Equal(new BlobRef(Convert.ToHexStringLower(System.Security.Cryptography.SHA256.HashData(bytes)), bytes.Length), blob);
        using (var read = store.Of(One).Open(blob))
        {
            Assert.Equal(blob, store.Of(Other).Put(read));
            Assert.All(Enumerable.Range(0, 20).Select(_ => random.Next(bytes.Length - 100_000)), at =>
            {
                read.Position = at;
                Assert.True(bytes.AsSpan(at, 100_000).SequenceEqual(new BinaryReader(read).ReadBytes(100_000)));
            });
        }
        var slow = PackingTests.Walk(random, 1_000_001, width: 3);
        using (var packed = store.Of(One).Open(store.Of(One).Put(new MemoryStream(slow)))) Assert.Equal(Hashes.Of(slow), Hashes.Of(packed));
        using (var empty = store.Of(One).Open(store.Of(One).Put(new MemoryStream()))) Assert.Equal(-1, empty.ReadByte());

        using (var abandoned = store.Of(One).Create()) abandoned.Write("half"u8);
        Assert.Throws<FileNotFoundException>(() => store.Of(One).Open(new MemoryBlobs().Put(new MemoryStream("half"u8.ToArray()))));
        Assert.Throws<FileNotFoundException>(() => store.Of(One).Open(new($"../{Other}/{blob.Blob}", 1)));

        foreach (var text in new[] { "first", "5 µT" }) store.WriteNote("a.note", text);
        Assert.Equal(("5 µT", null), (store.ReadNote("a.note"), store.ReadNote("another")));
        foreach (var name in new[] { "a.note", "another" }) store.DeleteNote(name);
        Assert.Null(store.ReadNote("a.note"));

        store.Erase(One);
        store.Erase(One);
        Assert.Equal((true, false), (store.IsErased(One), store.IsErased(Other)));
        Assert.Throws<FileNotFoundException>(() => store.Of(One).Open(blob));
        using var kept = store.Of(Other).Open(blob);
        Assert.Equal(bytes.Length, kept.Length);
    }
}
