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
    public void A_file_that_lacks_whole_records_is_refused() => Assert.Contains("promises 4 records but it holds 1", Refusal(() => Inspect(CutBy(Write(), 500))));

    [Fact]
    public void An_unfinished_last_record_is_left_out_with_a_warning()
    {
        var found = Inspect(CutBy(Write(), 50));
        Assert.Equal((300, "cut-short"), (found.Channels[0].Samples, found.Warnings.Single().Kind));
    }

    [Fact]
    public void The_hash_and_the_blobs_know_nothing_of_the_names_in_the_header()
    {
        var named = RecordingFiles.Open(Recordings.Patch(Recordings.Patch(Write("b.edf"), 8, "P7 F 02-MAY-1951 Named_Person"), 88, "Startdate X A1 Some_Technician X"));
        Assert.Equal(Sealing.HashOf(RecordingFiles.Open(Write())), Sealing.HashOf(named));

        var blobs = new MemoryBlobs();
        using var stored = new StreamReader(blobs.Open(Sealing.Seal(named, blobs).Files[0].Data));
        Assert.DoesNotMatch("Named_Person|1951|Technician", stored.ReadToEnd());
    }

    private static StoredChannel[] Named(params string[] names) => [.. names.Select(name => new StoredChannel(new(name, "µV", 1, default, 1, 0), 0, new("", 0)))];

    [Theory]
    [InlineData("O1", "EEG O1-LE"), InlineData("O1", "o1"), InlineData("O1", "O1.."), InlineData("O1", "EEG_O1-REF"), InlineData("T7", "EEG T3-A1")]
    public void Leads_match_as_labs_write_them(string lead, string channel) => Assert.Equal(channel, LeadNames.Find(Named("PO1", "O10", channel), [lead])[0].Info.Name);

    [Fact]
    public void A_lead_that_fits_two_channels_is_a_question_and_not_a_guess()
    {
        Assert.Contains("'C3-A1' or 'C3-A2'", Refusal(() => LeadNames.Find(Named("C3-A1", "C3-A2"), ["C3"])));
        Assert.Equal("EEG C3-A2", LeadNames.Find(Named("EEG C3-A1", "EEG C3-A2"), ["C3-A2"])[0].Info.Name);
    }
}
