using System.IO.Compression;
using System.Text;
using Grpc.Core;
using Lims.Contracts.Events;
using Lims.Signals;

namespace Lims.Tests.Installed;

[Collection<InTheLab>]
public class FormatImportTests(Lab lab)
{
    private static readonly string[] Formats = ["set-fdt", "set-hdf5", "fif", "gdf-2", "cnt-32", "EEG"];

    private string Written(string format, string folder, ulong seed)
    {
        var random = new SplitMix64(seed);
        string[] leads = ["O1", "O2", "C3", "C4", "P3", "P4"];
        Marker[] markers = [.. Enumerable.Range(0, 12).Select(trial => new Marker(1 + (7 * trial), "1"))];
        var recording = new FormatWriters(leads, [.. leads.Select(_ => new double[8600].Select(_ => 10 * random.Normal()).ToArray())], 100, markers);
        return recording.Write(format, Directory.CreateDirectory(lab.Folder[folder]).FullName).Path;
    }

    [Fact]
    public async Task Each_format_goes_to_a_result_a_bundle_without_the_name_and_a_replay()
    {
        await StudyDesk.Open(lab, "formats");
        foreach (var (index, format) in Formats.Index())
        {
            var path = Written(format, $"formats/{format}", (ulong)index + 1);
            var result = await lab.Json("import", path, "--study", "formats", "--subject", $"S{index}", "--create", "--onset", "1", "--wait");
            Assert.Equal(12, (int)result["blocks"]![0]!["trials"]!);

            using var lims = lab.Connect();
            using var download = lims.Recordings.GetOriginal(new() { RecordingId = result["recording"].Text() }, cancellationToken: Cancel);
            var pieces = await download.ResponseStream.ReadAllAsync(Cancel).Where(piece => piece.Name == Path.GetFileName(path)).ToListAsync(Cancel);
            Assert.Equal(await File.ReadAllBytesAsync(path, Cancel), pieces.SelectMany(piece => piece.Data));
        }

        await lab.Json("audit", "export", "formats", "--out", lab.Folder["formats.zip"]);
        Assert.Equal(Formats.Length, (await lab.Json("audit", "replay", lab.Folder["formats.zip"]))["analyses"].Items().Count());
        using var zip = ZipFile.OpenRead(lab.Folder["formats.zip"]);
        Assert.All(zip.Entries, entry =>
        {
            using var text = new StreamReader(entry.Open(), Encoding.Latin1);
            Assert.DoesNotContain(FormatWriters.Person, text.ReadToEnd().Replace("\0", ""));
        });
    }

    [Fact]
    public async Task A_dataset_of_eeglab_files_gives_its_bad_lead_and_its_mains()
    {
        await StudyDesk.Open(lab, "eeglab-bids");
        var set = Written("set-fdt", "set-bids/sub-1/eeg", 9);
        var stem = lab.Folder["set-bids/sub-1/eeg/sub-1_task-a"];
        foreach (var extension in new[] { "set", "fdt" }) File.Move(Path.ChangeExtension(set, extension), $"{stem}_eeg.{extension}");
        RawFiles.Text(lab.Folder["set-bids/dataset_description.json"], "{}");
        RawFiles.Text($"{stem}_eeg.json", """{"PowerLineFrequency": 50}""");
        RawFiles.Text($"{stem}_channels.tsv", "name\tunits\tstatus", "P4\tuV\tbad");

        var taken = await lab.Json("import", lab.Folder["set-bids"], "--study", "eeglab-bids", "--create", "--onset", "1", "--wait");
        var result = await lab.Json("result", taken["recordings"]![0]!["id"].Text());
        Assert.Equal("P4", result["leadsLeftOut"].Items().Single().Text());
        Assert.Contains(result["warnings"].Items(), warning => warning["kind"].Text() == "mains");
    }
}
