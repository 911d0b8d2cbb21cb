using System.IO.Compression;
using System.Text;
using Lims.Acquisition.Core.Formats.Bids;
using Lims.Contracts.Protocols;
using Lims.Offline;
using Lims.Reporting.Core.Bundles;
using Lims.Tests.Released;
using static Lims.Tests.Support.RawFiles;

namespace Lims.Tests.Formats;

/// <summary>Samples, side files, and the causes that refusals name.</summary>
public class LayoutTests : WithScratch
{
    private string BrainVision(string name, string firstLine, string more = "")
    {
        File.WriteAllBytes(Scratch["a.eeg"],
            [.. Enumerable.Repeat<float[]>([99.8f, -100.6f, 0], 1000).SelectMany(frame => frame).SelectMany(BitConverter.GetBytes)]);
        return Text(
            Scratch[name], firstLine, "[Common Infos]", "DataFile=a.eeg", "NumberOfChannels=2", "SamplingInterval=4000", more,
            "[Binary Infos]", "BinaryFormat=IEEE_FLOAT_32", "[Channel Infos]", "Ch1=O1,,1", "Ch2=O2,,1");
    }

    private string InDataset(string unit, string channels, string sidecar = "{}")
    {
        Text(Scratch["dataset_description.json"], "{}");
        Text(Scratch["task-a_eeg.json"], sidecar);
        Text(Scratch["sub-1/eeg/sub-1_task-a_channels.tsv"], "name\tunits\tstatus", channels);
        return Edf(Scratch["sub-1/eeg/sub-1_task-a_eeg.edf"], ("P4", unit, Steps(2, (0, 3))));
    }

    [Fact]
    public void A_vamps_extra_column_is_not_mixed_into_the_leads()
    {
        var found = Read(BrainVision("a.ahdr", "Brain Vision V-Amp Data Header File Version 1.0"));
        Assert.Equal([(1000L, 99.8), (1000L, -100.6)], found.Channels.Select(channel => (channel.Samples, Math.Round(channel.Mean, 3))));
    }

    [Fact]
    public void A_header_whose_channels_do_not_fit_the_data_is_refused() =>
        Assert.Contains("as if it had 3 channels", Refusal(() => Read(BrainVision("a.vhdr", "Brain Vision Data Exchange Header File", "DataPoints=1000"))));

    [Fact]
    public void A_dataset_gives_its_bad_leads() => Assert.Equal(["P4"], BidsFolder.BadChannels(InDataset("uV", "P4\tuV\tbad")).Keys);

    [Fact]
    public void A_dataset_gives_the_unit_that_the_file_lacks()
    {
        var path = InDataset("", "P4\tmV\tgood");
        Assert.Equal(("µV", 3000), Read(path, BidsFolder.WithSideFiles(new(), path)).Channels.Select(channel => (channel.Unit, channel.Mean)).Single());
    }

    [Fact]
    public void A_dataset_that_contradicts_the_files_unit_is_named()
    {
        var path = InDataset("uV", "P4\tmV\tgood");
        Read(path, BidsFolder.WithSideFiles(new(), path)).Warns("gives mV where the file gives uV");
    }

    [Fact]
    public void The_mains_frequency_is_inherited_from_the_datasets_top() =>
        Assert.Equal(50, BidsFolder.WithSideFiles(new(), InDataset("uV", "P4\tuV\tgood", """{"PowerLineFrequency": 50}""")).MainsHz);

    [Fact]
    public void A_row_with_only_an_event_is_no_sample()
    {
        static IEnumerable<string> Rows(int i) => new[] { "806.5,807.6,", ",,blink" }.Take(i is 300 or 900 ? 2 : 1)
            .Select(cells => $"{new DateTime(2020, 1, 1).AddMilliseconds(Math.Round(i * 1000 / 256.0)):yyyy-MM-dd HH:mm:ss.fff},{cells}");
        var path = Text(Scratch["a.csv"], ["TimeStamp,RAW_TP9,RAW_TP10,Elements", .. Enumerable.Range(0, 1536).SelectMany(Rows)]);
        var found = Read(path, new(Unit: "uV", Markers: "Elements"));
        Assert.Equal((1536, 256, "blink@1.172 blink@3.516", 0), (found.Channels[0].Samples, found.Channels[0].Rate, found.Told(), found.Warnings.Count));
    }

    [Theory, InlineData("\u0083\u00CAV", null), InlineData("\u00A6\u00CCV", null), InlineData("\u00E6V", null), InlineData("?V", "uV")]
    public void Microvolts_in_another_code_page_are_microvolts(string unit, string? told) =>
        Assert.Equal("µV", Read(Edf(Scratch["a.edf"], ("O1", unit, new int[100])), new(Unit: told)).Channels[0].Unit);

    [Fact]
    public void An_edf_file_with_another_version_is_read_with_a_warning()
    {
        var found = Read(Recordings.Patch(Edf(Scratch["a.edf"], ("O1", "uV", new int[1300]), ("O2", "uV", new int[1300])), 0, "20200101"));
        Assert.Equal([1300, 1300], found.Channels.Select(channel => channel.Samples));
        found.Warns("version");
    }

    [Fact]
    public void A_column_without_a_name_is_not_blamed_on_a_decimal_comma()
    {
        var path = Text(Scratch["a.csv"], ["timestamps,TP9", .. Enumerable.Range(0, 40).Select(i => $"{i / 256.0:0.000},6.59{(i > 11 ? ",0" : "")}")]);
        Assert.Equal("Line 14 has 3 cells, but the header has 2; the header may lack a column's name.", Refusal(() => Read(path)));
    }

    [Fact]
    public void A_tab_in_yaml_is_named_with_its_line() =>
        Assert.Matches("line 5.*tab", Refusal(() => FrozenProtocol.From("name: mine\ntitle: A test\nanalysis: recurrence\nmarkers:\n\tfield: field-on\n")));

    [Fact]
    public void A_lag_as_long_as_the_series_is_refused()
    {
        var path = Text(Scratch["a.csv"], ["O1,O2", .. Enumerable.Range(0, 20).Select(i => $"{Math.Sin(i * i)},{Math.Cos(i * i)}")]);
        Assert.Contains("A lag of 20 is too long for series of 20", Refusal(() => LocalTests.Cointegrate(path, new(0.119, 30, 5))));
    }

    [Theory]
    [InlineData("RIFF\u0001\0\0\0CNT LIST", "ANT Neuro"), InlineData("* MICROMED  Brain-Quick file *", "Micromed"), InlineData("\u001F\u008B\b\0", "unpack it")]
    public void A_format_that_is_not_read_is_named(string start, string words)
    {
        File.WriteAllText(Scratch["a"], start, Encoding.Latin1);
        Assert.Contains(words, Refusal(() => Read(Scratch["a"])));
    }

    [Fact]
    public void A_deeply_nested_xdf_header_is_refused()
    {
        var type = string.Concat(Enumerable.Repeat("<a>", 200_000).Concat(Enumerable.Repeat("</a>", 200_000)));
        Assert.Contains("limit of 32", Refusal(() => Read(Xdf(Scratch["a.xdf"], (type, 100, [(0, [0])])))));
    }

    [Fact]
    public void A_matlab_file_that_would_unpack_to_gigabytes_is_refused()
    {
        File.WriteAllBytes(Scratch["a.set"],
            [.. EeglabWriter.Header("MATLAB 5.0 MAT-file", 1), .. EeglabWriter.Packed(EeglabWriter.Integers(14, int.MaxValue))]);
        Assert.Contains("unpacks to more than the limit", Refusal(() => Read(Scratch["a.set"])));
    }

    [Theory, InlineData("\n"), InlineData("x\n")]
    public void A_bundle_of_lines_that_are_no_events_is_refused(string line)
    {
        File.Copy(Releases.File("1.0", "bundle.zip"), Scratch["a.zip"]);
        using (var zip = ZipFile.Open(Scratch["a.zip"], ZipArchiveMode.Update))
        using (var events = new StreamWriter(zip.GetEntry("events.jsonl")!.Open())) events.Write(string.Concat(Enumerable.Repeat(line, 100_000)));
        Assert.Contains("limit of 1,000 lines", Refusal(() => Bundle.Open(Scratch["a.zip"])));
    }
}
