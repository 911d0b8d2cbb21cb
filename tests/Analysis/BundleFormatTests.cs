using System.IO.Compression;
using System.Text;
using CsCheck;
using Lims.Contracts;
using Lims.Contracts.Trail;
using Lims.Reporting.Core.Bundles;

namespace Lims.Tests.Analysis;

public class BundleFormatTests : WithScratch
{
    private string Zip(IEnumerable<(string Path, byte[] Content)> entries)
    {
        using var file = File.Create(Scratch["made.zip"]);
        using var zip = new ZipWriter(file, new(2026, 3, 1, 14, 30, 0, TimeSpan.Zero));
        foreach (var (path, content) in entries) zip.Add(path, CompressionLevel.Fastest, stream => stream.Write(content));
        zip.Finish();
        return Scratch["made.zip"];
    }

    private static List<(string, string)> AsDotnetReads(string path)
    {
        using var zip = ZipFile.OpenRead(path);
        return [.. zip.Entries.Select(entry =>
        {
            using var content = entry.Open();
            return (entry.FullName, Hashes.Of(content));
        })];
    }

    [Fact]
    public void Whatever_is_zipped_is_read_back() => Gen.Byte.Array[0, 200_000].Array[0, 4].Seeded().Sample(
        contents =>
        {
            List<(string Path, byte[] Content)> entries = [.. contents.Select((content, i) => ($"µ/{i}", content)), ("empty", [])];
            Assert.Equal(entries.Select(entry => (entry.Path, Hashes.Of(entry.Content))), AsDotnetReads(Zip(entries)));
        },
        iter: 20, threads: 1);

    [Fact]
    public async Task Python_reads_a_zip_of_more_files_than_the_plain_format_counts()
    {
        Assert.SkipUnless(File.Exists("/usr/bin/python3"), "Python is not installed.");
        var path = Zip(Enumerable.Range(0, 66_000).Select(i => ($"blobs/{i}", i == 0 ? [] : BitConverter.GetBytes(i))));
        var script = "import sys, zipfile; z = zipfile.ZipFile(sys.argv[1]); print(len(z.namelist()), z.testzip(), z.infolist()[-1].date_time)";
        Assert.Equal("66000 None (2026, 3, 1, 14, 30, 0)", await Python("-c", script, path));
    }

    // It writes that much to the disk, so it runs only when asked for.
    [Fact(Explicit = true)]
    public async Task Python_reads_a_zip_past_four_gibibytes()
    {
        Assert.SkipUnless(File.Exists("/usr/bin/python3"), "Python is not installed.");
        using (var file = File.Create(Scratch["large.zip"]))
        using (var zip = new ZipWriter(file, DateTimeOffset.UtcNow))
        {
            var mebibyte = new byte[1 << 20];
            zip.Add("large", CompressionLevel.NoCompression, stream => { for (var i = 0; i < 4100; i++) stream.Write(mebibyte); });
            zip.Add("after", CompressionLevel.Fastest, stream => stream.Write("text"u8));
            zip.Finish();
        }
        var script = "import sys, zipfile; z = zipfile.ZipFile(sys.argv[1]); print(z.getinfo('large').file_size >> 20, z.testzip(), z.read('after'))";
        Assert.Equal("4100 None b'text'", await Python("-c", script, Scratch["large.zip"]));
        Assert.Equal(Hashes.Of("text"u8), AsDotnetReads(Scratch["large.zip"])[1].Item2);
    }

    [Fact]
    public void Lines_are_found_wherever_the_buffer_ends() =>
        Gen.OneOf(Gen.Int[0, 3], Gen.Int[65_530, 65_540], Gen.Int[0, 200_000]).Array[0, 6].Seeded().Sample(
        lengths =>
        {
            var text = Encoding.ASCII.GetBytes(string.Join('\n', lengths.Select(length => new string('x', length))));
            var expected = lengths.Select((length, i) => (i + 1L, length)).Where(line => line.length > 0);
            Assert.Equal(expected, Lines.Of(new MemoryStream(text), 1 << 20).Select(line => (line.Number, line.Bytes.Length)).Where(line => line.Length > 0));
        },
        iter: 100, threads: 1);

    [Fact]
    public void A_line_past_the_limit_is_refused_by_its_number()
    {
        var text = new MemoryStream(Encoding.ASCII.GetBytes($"{{}}\n{new string('x', 3 << 20)}"));
        Assert.Equal("Line 2 is longer than the limit of 1 MiB.", Assert.Throws<InvalidDataException>(() => Lines.Of(text, 1 << 20).Count()).Message);
    }

    [Fact]
    public void A_long_payload_hashes_as_its_canonical_bytes_do()
    {
        var payload = Json.ToElement(Enumerable.Range(0, 3000).Select(i => $"{new string('a', i % 7)}µ😀").ToList());
        Assert.Equal(Hashes.Of(CanonicalJson.Bytes(payload)), CanonicalJson.Hash(payload));
    }
}
