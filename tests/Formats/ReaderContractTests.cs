using System.Text;
using Lims.Acquisition.Core.Formats;
using Lims.Acquisition.Core.Recordings;
using Lims.Contracts;
using Lims.Contracts.Events;
using Lims.Contracts.Protocols;
using Lims.Offline;
using Lims.Reporting.Core.Bundles;
using Lims.Reporting.Core.Results;
using Lims.Signals;

namespace Lims.Tests.Formats;

/// <summary>What holds for every reader.</summary>
public class ReaderContractTests : WithScratch
{
    private static readonly FrozenProtocol ByCodes =
        Edited("electric-2009", ("field: field-on", "field: '1'"), ("sham: sham-on", "sham: '2'"), ("flips: 9999", "flips: 999"));

    private static readonly Lazy<AnalysisResult> Reference = new(() =>
    {
        using var folder = new ScratchFolder();
        return Recordings.Analyse(Experiment!.Value.Write("vhdr-int16", folder.Path).Path, ByCodes);
    });

    private static readonly Lazy<FormatWriters> Experiment = new(() =>
    {
        using var folder = new ScratchFolder();
        var blobs = new MemoryBlobs();
        var signals =
            Sealing.Seal(RecordingFiles.Open(Recordings.Simulate(folder["a.edf"], new() { FieldResponse = 60 }, trials: 12, rateHz: 200)), blobs).Signals;
        var markers = blobs.ReadJson<List<Marker>>(signals.Markers).Select(marker => marker with { Label = marker.Label == "field-on" ? "1" : "2" });
        return new([.. signals.Channels.Select(c => c.Info.Name)],
            [.. signals.Channels.Select(c => Values(c, blobs).Select(value => Math.Round(value, 1)).ToArray())], 200, [.. markers]);
    });

    internal static double[] Values(StoredChannel channel, IBlobs blobs)
    {
        using var reader = new ChannelReader(channel, blobs);
        return [.. reader.Pieces().SelectMany(piece => piece.ToArray())];
    }

    [Theory, MemberData(nameof(FormatWriters.Names), MemberType = typeof(FormatWriters))]
    public void Samples_and_markers_are_read_and_the_persons_name_is_kept_apart(string format)
    {
        var (path, options) = FormatWriters.Small.Write(format, Scratch.Path);
        var (file, blobs) = (RecordingFiles.Open(path, options), new MemoryBlobs());
        var recording = Sealing.Seal(file, blobs);
        Assert.Equal([("C3", "µV", 100.0), ("C4", "µV", 100.0)], recording.Signals.Channels.Select(c => (c.Info.Name, c.Info.Unit, c.Info.RateHz)));
        AssertClose(FormatWriters.Small.Values.SelectMany(lead => lead), recording.Signals.Channels.SelectMany(c => Values(c, blobs)),
            format == "EEG" ? 0.05 : 1e-4);
        Assert.Equal(FormatWriters.Small.Markers,
            blobs.ReadJson<List<Marker>>(recording.Signals.Markers).Select(m => new Marker(Math.Round(m.Time, 5), MarkerLabel.Bare(m.Label))));
        Assert.Empty(recording.Signals.Gaps);

        foreach (var (part, raw) in file.Parts.Zip(recording.Files))
        {
            using var stored = new StreamReader(blobs.Open(raw.Data), Encoding.Latin1);
            Assert.DoesNotContain(FormatWriters.Person, stored.ReadToEnd());
            if (part.Rewrite is not null) continue;
            using var original = SplicedStream.Restored(blobs.Open(raw.Data), part.Identity);
            Assert.Equal(Hashes.Of(File.ReadAllBytes(part.Path)), Hashes.Of(original));
        }
    }

    [Theory, MemberData(nameof(FormatWriters.Names), MemberType = typeof(FormatWriters))]
    public void One_recording_gives_one_verdict_in_every_format_and_replays_from_its_blanked_files(string format)
    {
        var (path, options) = Experiment.Value.Write(format, Scratch.Path);
        using var analysis = LocalAnalysis.Run(RecordingFiles.Open(path, options), ByCodes, new());
        var (result, reference) = (AnalysisResult.From(analysis.History), Reference.Value);
        Assert.True(result.Response, result.Summary);
        Assert.Equal(reference.Blocks.Select(b => (b.Label, b.Trials, b.Stimuli["onset"].RuleMet)),
            result.Blocks.Select(b => (b.Label, b.Trials, b.Stimuli["onset"].RuleMet)));
        Assert.Equal(1, result.Blocks[0].Stimuli["onset"].Mass / reference.Blocks[0].Stimuli["onset"].Mass, format == "EEG" ? 0.05 : 0.001);

        using (var zip = File.Create(Scratch["a.zip"])) analysis.Export(zip);
        using var bundle = Bundle.Open(Scratch["a.zip"]);
        Assert.Null(Replay.Of(bundle.Evidence, null).Single().Difference);
    }

    [Theory]
    [InlineData("formats/Analyzer_nV_Export.vhdr"), InlineData("formats/bv_export_bv_txt_bin_multi.vhdr"),
        InlineData("formats/bv_export_bv_txt_bin_vector_16bit.vhdr")]
    [InlineData("formats/bv_export_bv_txt_txt_multi.vhdr"), InlineData("formats/test.vhdr"), InlineData("formats/test_old_layout_latin1_software_filter.vhdr"),
        InlineData("dc/drift.vhdr")]
    [InlineData("formats/MB0400FU.EDF"), InlineData("formats/duplicate_channel_labels.edf"), InlineData("formats/subsecond_starttime.edf"),
        InlineData("formats/test.edf")]
    [InlineData("formats/test_utf8_annotations.edf"), InlineData("formats/Newtest17-256.bdf"), InlineData("formats/test_generator.bdf"),
        InlineData("dc/openbci.bdf")]
    [InlineData("formats/test_raw_chanloc.set"), InlineData("formats/test_raw_event_duration.set"), InlineData("formats/test_1ch.gdf")]
    public Task A_real_file_reads_as_mne_reads_it(string name) => AssertAsMne(RealData(name));

    [Theory, InlineData("set-fdt"), InlineData("set-packed"), InlineData("fif"), InlineData("gdf-1"), InlineData("gdf-2")]
    [InlineData("cnt-16"), InlineData("cnt-32")]
    public Task A_written_file_reads_as_mne_reads_it(string format) => AssertAsMne(Experiment.Value.Write(format, Scratch.Path).Path);

    [Theory, InlineData("set-hdf5"), InlineData("set-fdt"), InlineData("fif"), InlineData("gdf-2"), InlineData("cnt-32")]
    public async Task Mne_opens_a_blanked_file(string format)
    {
        var blobs = new MemoryBlobs();
        var recording = Sealing.Seal(RecordingFiles.Open(Experiment.Value.Write(format, Scratch.Path).Path), blobs);
        using var folder = new ScratchFolder();
        await AssertAsMne(Sealing.Restore(recording, recording.Reading, blobs, folder.Path).Parts[0].Path);
    }

    [Theory, InlineData("single"), InlineData("short")]
    public async Task A_fif_file_that_mne_wrote_reads_as_mne_reads_it(string numbers)
    {
        await Mne.WritesFif(Scratch[$"{numbers}_raw.fif"]);
        var ours = await AssertAsMne(Scratch[$"{numbers}_raw.fif"]);
        Assert.Equal((2.0, 1.0), ours.Gaps.Select(gap => (Math.Round(gap.Time, 6), Math.Round(gap.Duration, 6))).Distinct().Single());
        Assert.Contains(ours.Warnings, warning => warning.Message.Contains("marks a long name for a lead as bad"));
    }

    [Fact]
    public async Task A_nihon_kohden_file_has_mnes_samples_and_the_marker_times_of_its_own_export()
    {
        var ours = await AssertAsMne(RealData("formats/MB0400FU.EEG"), secondsApart: 0.15);
        var export = Inspection.Of(RecordingFiles.Open(RealData("formats/MB0400FU.EDF")));
        AssertClose(export.Channels.Take(23).Select(channel => channel.Sd), ours.Channels.Take(23).Select(channel => channel.Sd), 0.01);
        var times = export.Markers.Where(marker => marker.Label[0] == '+').Select(marker => double.Parse(marker.Label));
        AssertClose(times, ours.Markers.Select(marker => marker.Time), 1e-9);
    }

    [Fact]
    public async Task A_neuroscan_file_that_does_not_settle_its_width_is_asked_about()
    {
        var path = RealData("formats/test_CNT_events_mne_JWoess_clipped.cnt");
        Assert.Contains("--sample-bits", Refusal(() => RecordingFiles.Open(path)));
        var ours = await AssertAsMne(path, new() { SampleBits = 32 });
        Assert.Equal(35.382, ours.Markers.Single(marker => marker.Label.StartsWith("keypad", StringComparison.Ordinal)).Time, 1e-9);
        Assert.Equal([(-0.001, 47.335), (52.22, 18.024)], ours.Gaps.Select(gap => (Math.Round(gap.Time, 6), Math.Round(gap.Duration, 6))));
    }

    [Fact]
    public void A_real_matlab_73_file_opens_once_its_samples_are_beside_it()
    {
        File.Copy(RealData("formats/test_raw_h5.set"), Scratch["a.set"]);
        Assert.Contains("not beside it", Refusal(() => RecordingFiles.Open(Scratch["a.set"])));
        File.WriteAllBytes(Scratch["a.fdt"], new byte[32 * 30_504 * 4]);
        var found = Inspection.Of(RecordingFiles.Open(Scratch["a.fdt"]));
        Assert.Equal((32, 154, "square", 1.0), (found.Channels.Count, found.Markers.Count, found.Markers[0].Label, Math.Round(found.Markers[0].Time, 3)));
    }

    private static async Task<Inspection> AssertAsMne(string path, Reading? options = null, double secondsApart = 2e-6)
    {
        var (ours, mne) = (Inspection.Of(RecordingFiles.Open(path, options)), await Mne.Reads(path));
        Assert.Equal(mne["channels"]!.AsArray().Count, ours.Channels.Count);
        // MNE brings slower channels up to the fastest rate, and turns trigger channels into codes.
        var comparable = ours.Channels.Zip(mne["channels"].Items()).Where(
            pair => pair.First.Unit == "µV" && pair.First.Name is not ("Status" or "Trigger") && pair.First.Rate == ours.Channels.Max(c => c.Rate)).ToList();
        Assert.NotEmpty(comparable);
        Assert.All(comparable, pair => AssertClose(
            [(double)pair.Second["samples"]!, (double)pair.Second["mean"]!, (double)pair.Second["sd"]!], [pair.First.Samples, pair.First.Mean, pair.First.Sd],
            1e-5 + (2e-7 * pair.First.Sd)));

        var (theirs, within) = (mne["markers"].Items().Select(m => (Time: (double)m["time"]!, Label: m["label"].Text())).Order().ToList(),
            ours.Markers.Where(m => m.Time >= 0 && m.Time <= ours.Seconds));
        // This MNE gives a Neuroscan file's key presses the stimulus code 0.
        Assert.Equal(theirs.Select(m => m.Label).Order(), within.Select(m => m.Label.StartsWith("keypad", StringComparison.Ordinal) ? "0" : m.Label).Order());
        AssertClose(theirs.Select(m => m.Time), within.Select(m => m.Time), ours.Format == "FIF" ? 2e-5 : secondsApart);
        return ours;
    }

    [Fact]
    public void Real_files_that_mne_does_not_read_open_as_their_own_contents_say()
    {
        Inspection Of(string name) => Inspection.Of(RecordingFiles.Open(RealData($"formats/{name}")));
        Assert.Contains("only annotations", Refusal(() => Of("SC4001EC-Hypnogram.edf")));
        Assert.Equal([100, 12.8], Of("test_uneven_samp.edf").Channels.Select(c => c.Rate));

        var (minimal, resets, muse) = (Of("minimal.xdf"), Of("clock_resets.xdf"), Of("muse-auditory.csv"));
        Assert.Equal(
            (3, 9, "Hello", 0.1), (minimal.Channels.Count, minimal.Channels[0].Samples, minimal.Markers[1].Label, Math.Round(minimal.Markers[0].Time, 6)));
        Assert.Equal((8, 27_815, 175, 1), (resets.Channels.Count, resets.Channels[0].Samples, resets.Markers.Count, resets.Gaps.Count));
        Assert.Equal((256, 143, 53, ""),
            (Math.Round(muse.Channels[0].Rate), muse.Markers.Count(m => m.Label == "1"), muse.Markers.Count(m => m.Label == "2"), muse.Channels[0].Unit));

        var (old, current) = (Of("OpenBCI-sampleData-1-blinks-jawClench-alpha.txt"), Of("OpenBCI_GUI-v6-blinks-jawClench-alpha.txt"));
        Assert.Equal((8, 250), (old.Channels.Count, old.Channels[0].Rate));
        Assert.Equal(old.Channels, current.Channels);
    }
}
