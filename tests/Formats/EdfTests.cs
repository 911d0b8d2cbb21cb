using Lims.Acquisition.Core.Formats;
using Lims.Acquisition.Core.Formats.Edf;
using Lims.Acquisition.Core.Recordings;
using Lims.Contracts.Events;
using Lims.Signals;

namespace Lims.Tests.Formats;

public class EdfTests : WithScratch
{
    private string Write(string name = "a.edf", bool bdf = false)
    {
        using var file = File.Create(Scratch[name]);
        new EdfWriter([new("C3", "µV", 500, 0.1)], 100, 4, [new(0.25, "start µ"), new(3.5, "long", 0.25)]) { Bdf = bdf }
            .Write(file, (_, first, values) => values.Fill(first));
        return Scratch[name];
    }

    private static Inspection Inspect(string path) => Inspection.Of(RecordingFiles.Open(path));

    private static string CutBy(string path, int bytes)
    {
        File.WriteAllBytes(path, File.ReadAllBytes(path)[..^bytes]);
        return path;
    }

    [Theory, InlineData(false, 0.01), InlineData(true, 1e-4)]
    public void What_is_written_is_read_back(bool bdf, double tolerance)
    {
        var found = Inspect(Write(bdf: bdf));
        Assert.Equal(("C3", "µV", 100.0, 400L, 0.1), found.Channels.Select(c => (c.Name, c.Unit, c.Rate, c.Samples, c.HighPassHz!.Value)).Single());
        Assert.Equal(150, found.Channels[0].Mean, tolerance);
        Assert.Equal([new Marker(0.25, "start µ"), new Marker(3.5, "long", 0.25)], found.Markers);
    }

    [Fact]
    public void A_file_that_lacks_whole_records_is_refused() =>
        Assert.Contains("promises 4 records but it holds 1", Refusal(() => Inspect(CutBy(Write(), 500))));

    [Fact]
    public void An_unfinished_last_record_is_left_out_with_a_warning()
    {
        var found = Inspect(CutBy(Write(), 50));
        Assert.Equal((300, "cut-short"), (found.Channels[0].Samples, found.Warnings.Single().Kind));
    }

    [Fact]
    public void The_hash_and_the_blobs_know_nothing_of_the_names_in_the_header()
    {
        var named =
            RecordingFiles.Open(Recordings.Patch(Recordings.Patch(Write("b.edf"), 8, "P7 F 02-MAY-1951 Named_Person"), 88, "Startdate X A1 Some_Technician X"));
        Assert.Equal(Sealing.HashOf(RecordingFiles.Open(Write())), Sealing.HashOf(named));

        var blobs = new MemoryBlobs();
        using var stored = new StreamReader(blobs.Open(Sealing.Seal(named, blobs).Files[0].Data));
        Assert.DoesNotMatch("Named_Person|1951|Technician", stored.ReadToEnd());
    }

    private static StoredChannel[] Named(params string[] names) =>
        [.. names.Select(name => new StoredChannel(new(name, "µV", 1, default, 1, 0), 0, new("", 0)))];

    [Theory]
    [InlineData("O1", "EEG O1-LE"), InlineData("O1", "o1"), InlineData("O1", "O1.."), InlineData("O1", "EEG_O1-REF"), InlineData("T7", "EEG T3-A1")]
    public void Leads_match_as_labs_write_them(string lead, string channel) =>
        Assert.Equal(channel, LeadNames.Find(Named("PO1", "O10", channel), [lead])[0].Info.Name);

    [Fact]
    public void A_lead_that_fits_two_channels_is_a_question_and_not_a_guess()
    {
        Assert.Contains("'C3-A1' or 'C3-A2'", Refusal(() => LeadNames.Find(Named("C3-A1", "C3-A2"), ["C3"])));
        Assert.Equal("EEG C3-A2", LeadNames.Find(Named("EEG C3-A1", "EEG C3-A2"), ["C3-A2"])[0].Info.Name);
    }

    // In a header of two signals, the first one's unit is at byte 448, and its physical range at 464 and 480.
    [Theory]
    [InlineData(448, "V ", 150e6), InlineData(448, "mV", 150e3), InlineData(448, "nV", 0.15), InlineData(448, "\u00B5V", 150),
        InlineData(448, "\u00CE\u00BCV", 150)]
    [InlineData(464, "-500,0  -1      500,0", 150), InlineData(464, "500     -1      -500", -150), InlineData(236, "-1", 150),
        InlineData(528, "HP:unknown, see notes", 150)]
    public void An_odd_header_is_read_correctly(int offset, string text, double mean)
    {
        var channel = Inspect(Recordings.Patch(Write(), offset, text)).Channels[0];
        Assert.Equal(("µV", 400), (channel.Unit, channel.Samples));
        Assert.Equal(1, channel.Mean / mean, 1e-4);
    }

    [Fact]
    public void A_missing_unit_is_a_question()
    {
        var path = Recordings.Patch(Recordings.Simulate(Scratch["a.edf"], new()), 256 + (7 * 96), "  ");
        Assert.Contains("--unit", Recordings.Analyse(path).Summary);
        Assert.Equal("µV", RecordingFiles.Open(path, new(Unit: "uV")).Channels[0].Unit);
    }

    [Fact]
    public void A_discontinuous_file_has_its_gaps_and_latin1_annotations_are_read()
    {
        var text = File.ReadAllText(Write(), System.Text.Encoding.Latin1).Replace("EDF+C", "EDF+D").Replace("+2\u0014\u0014", "+7\u0014\u0014")
            .Replace("+3\u0014\u0014", "+8\u0014\u0014");
        File.WriteAllText(Scratch["d.edf"], text.Replace("+3.5", "+8.5").Replace("\u00C2\u00B5", "\u00B5 "), System.Text.Encoding.Latin1);
        var found = Inspect(Scratch["d.edf"]);
        Assert.Equal([new Gap(2, 5, Filled: false)], found.Gaps);
        Assert.Equal([("start µ", 0.25), ("long", 8.5)], found.Markers.Select(marker => (marker.Label, marker.Time)));
    }

    [Fact]
    public void Bits_above_the_triggers_in_a_status_channel_make_no_marker()
    {
        double[] status = [0, 0x10_0000, 0x10_0005, 0x01_0005, 0, -0x80_0000 + 1, 0x7F_FF00, 0];
        using (var file = File.Create(Scratch["s.bdf"]))
            new EdfWriter([new("Status", "Boolean", 8_388_607)], 8, 1, []) { Bdf = true }.Write(file, (_, _, values) => status.CopyTo(values));
        Assert.Equal([(0.25, "5"), (0.625, "1"), (0.75, "65280")], Inspect(Scratch["s.bdf"]).Markers.Select(marker => (marker.Time, marker.Label)));
    }
}
