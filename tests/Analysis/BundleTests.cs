using System.IO.Compression;
using System.Text;
using Lims.Acquisition.Core.Formats;
using Lims.Contracts;
using Lims.Contracts.Trail;
using Lims.Installation;
using Lims.Offline;
using Lims.Reporting.Core.Bundles;
using Lims.Signals;

namespace Lims.Tests.Analysis;

public sealed class ExportedAnalysis : IDisposable
{
    private readonly ScratchFolder folder = new();

    public ExportedAnalysis()
    {
        var file = Recordings.Patch(Recordings.Simulate(folder["a.edf"], new() { FieldResponse = 60 }), 8, "P7 F 02-MAY-1951 Named_Person");
        using var analysis = LocalAnalysis.Run(RecordingFiles.Open(file), Recordings.Electric, new());
        using var zip = File.Create(Path);
        analysis.Export(zip);
        Id = analysis.History.Id;
    }

    public string Path => folder["bundle.zip"];

    public string Id { get; }

    public void Dispose() => folder.Dispose();
}

public class BundleTests(ExportedAnalysis original) : WithScratch, IClassFixture<ExportedAnalysis>
{
    private readonly Terminal lims = new();

    private static string Read(string bundle, string entry)
    {
        using var zip = ZipFile.OpenRead(bundle);
        using var reader = new StreamReader(zip.Entries.First(e => e.FullName.StartsWith(entry, StringComparison.Ordinal)).Open(), Encoding.Latin1);
        return reader.ReadToEnd();
    }

    private List<TrailEvent> Stored()
    {
        using var bundle = Bundle.Open(original.Path);
        return [.. bundle.Evidence.Events];
    }

    private string Altered(string entry, byte[] content)
    {
        File.Copy(original.Path, Scratch["altered.zip"], overwrite: true);
        using var zip = ZipFile.Open(Scratch["altered.zip"], ZipArchiveMode.Update);
        var known = zip.Entries.FirstOrDefault(e => e.FullName.StartsWith(entry, StringComparison.Ordinal));
        known?.Delete();
        using (var stream = zip.CreateEntry(known?.FullName ?? entry).Open()) stream.Write(content);
        return Scratch["altered.zip"];
    }

    private string WithEvents(IEnumerable<TrailEvent> events) =>
        Altered("events.jsonl", Encoding.UTF8.GetBytes(string.Concat(events.Select(e => Json.Write(e) + "\n"))));

    [Theory, MemberData(nameof(Forgeries.Names), MemberType = typeof(Forgeries))]
    public async Task A_forged_trail_is_caught_and_located(string forgery)
    {
        var (events, where) = Forgeries.Apply(forgery, Stored(), original.Id);
        var outcome = await lims.Run("audit", "verify", WithEvents(events), "--json");
        Assert.Equal(1, outcome.Code);
        Assert.Contains(where, outcome.Json["flaws"].Items().Select(flaw => flaw["where"].Text()));
    }

    [Fact]
    public async Task A_flipped_bit_in_a_blob_is_caught_by_verify_and_by_replay()
    {
        var raw = Encoding.Latin1.GetBytes(Read(original.Path, "raw/"));
        raw[5000] ^= 1;
        Assert.Contains("the first at blob", await lims.Refused("audit", "verify", Altered("raw/", raw)));
        Assert.Contains("first at acquisition.recording", await lims.Refused("audit", "replay", Scratch["altered.zip"]));
    }

    [Fact]
    public async Task Replay_names_the_first_decision_that_differs()
    {
        var events = Stored();
        var (first, second) = (events.FindIndex(e => e.Type == "lead-tested"), events.FindLastIndex(e => e.Type == "lead-tested"));
        (events[first], events[second]) = (Forgeries.Changed(events[first], "points", 61), Forgeries.Changed(events[second], "points", 61));
        Assert.Contains(events[first].Id + ".", await lims.Refused("audit", "replay", WithEvents(events)));
    }

    [Fact]
    public async Task Only_the_trusted_key_will_do_and_openssl_agrees_with_its_signature()
    {
        using var stranger = new SigningKey();
        await File.WriteAllTextAsync(Scratch["other.pem"], stranger.PublicPem, Cancel);
        await File.WriteAllTextAsync(Scratch["lab.pem"], Read(original.Path, "keys/"), Cancel);
        await lims.Json("audit", "verify", original.Path, "--key", Scratch["lab.pem"]);
        Assert.Contains("does not verify", await lims.Refused("audit", "verify", original.Path, "--key", Scratch["other.pem"]));

        await Checkers.Need("openssl");
        var seal = Stored().Single(e => e.Signature is not null);
        await File.WriteAllBytesAsync(Scratch["seal.der"], Convert.FromBase64String(seal.Signature!.Value), Cancel);
        Assert.Equal("Verified OK", await new Launch("openssl", "dgst", "-sha256", "-verify", Scratch["lab.pem"], "-signature", Scratch["seal.der"])
            .Must("openssl", Cancel, seal.Hash!));
    }

    [Theory, InlineData("../outside"), InlineData("/etc/outside"), InlineData("blobs\\..\\..\\outside"), InlineData("C:outside")]
    public void A_path_that_leaves_the_folder_is_refused(string path) => Assert.Contains("leaves its folder", Refusal(() => Bundle.Open(Altered(path, [1]))));

    [Fact]
    public async Task A_bundle_that_unpacks_past_the_limit_is_refused() =>
        Assert.Contains("unpacks to more", await lims.Refused("audit", "verify", Altered("blobs/zeros", new byte[40 << 20]), "--most-gib", "0.04"));

    [Fact]
    public void No_file_of_a_bundle_holds_the_name_from_the_header()
    {
        using var zip = ZipFile.OpenRead(original.Path);
        Assert.All(zip.Entries, entry => Assert.DoesNotContain("Named_Person", Read(original.Path, entry.FullName)));
        Assert.Equal(["blobs", "events.jsonl", "keys", "manifest.json", "manifest.signature.json", "protocols", "raw", "reports", "results"],
            zip.Entries.Select(entry => entry.FullName.Split('/')[0]).Distinct().Order());
    }
}
