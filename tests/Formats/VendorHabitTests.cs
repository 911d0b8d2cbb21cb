using System.Text;
using Lims.Acquisition.Core.Formats;
using Lims.Contracts.Events;
using static Lims.Tests.Support.EeglabWriter;
using static Lims.Tests.Support.RawFiles;

namespace Lims.Tests.Formats;

/// <summary>What the makers' own programs write, beyond what MNE reads.</summary>
public class VendorHabitTests : WithScratch
{
    private string Written(string format, params Marker[] markers) =>
        (FormatWriters.Small with { Markers = markers }).Write(format, Path.GetDirectoryName(Scratch["a"])!).Path;

    private string BrainAmp(string format, byte[] sample)
    {
        using var file = File.Create(Scratch["a.xdf"]);
        void Chunk(short tag, byte[] body) => file.Write([4, .. Integers(body.Length + 6), .. BitConverter.GetBytes(tag), .. Integers(1), .. body]);
        file.Write("XDF:"u8);
        Chunk(2, Encoding.UTF8.GetBytes(
            $"<info><name>BrainAmp</name><type>EEG</type><channel_count>1</channel_count><nominal_srate>100</nominal_srate><channel_format>{format}"
            + "</channel_format><desc><channels><channel><label>Cz</label><unit>microvolts</unit><scaling_factor>0.1</scaling_factor></channel>"
            + "</channels></desc></info>"));
        Chunk(3, [4, .. Integers(200), .. Enumerable.Range(0, 200).SelectMany(i => (byte[])[8, .. BitConverter.GetBytes(1 + (i / 100.0)), .. sample])]);
        return Scratch["a.xdf"];
    }

    [Fact]
    public void Counts_in_xdf_take_their_stated_size_also_once_the_header_is_blanked()
    {
        var path = BrainAmp("int16", BitConverter.GetBytes((short)250));
        Assert.Equal(25, Read(path).Channels[0].Mean, 1e-6);
        Assert.Contains("<scaling_factor>0.1<", Encoding.UTF8.GetString(RecordingFiles.Open(path).Parts[0].Identity.Single().Blank));
    }

    [Fact]
    public void Real_numbers_in_xdf_are_scaled_already() => Assert.Equal(25, Read(BrainAmp("float32", BitConverter.GetBytes(25f))).Channels[0].Mean, 1e-6);

    [Fact]
    public void Nihon_kohden_leads_are_not_guessed_without_their_file_of_names()
    {
        var path = Written("EEG");
        File.Delete(Path.ChangeExtension(path, "21E"));
        var found = Read(path);
        Assert.Equal(["Input 0", "Input 1"], found.Channels.Select(channel => channel.Name));
        Assert.Contains(found.Warnings, warning => warning.Message.Contains("--map"));
    }

    [Theory, InlineData("set-fdt"), InlineData("set-hdf5")]
    public void The_code_for_a_cut_in_erplab_is_a_break(string format) => Assert.Equal("0@1", Read(Written(format, new(0.5, "-7"), new(1, "-99"))).Breaks());

    [Fact]
    public void A_matlab_object_beside_the_dataset_is_passed_over()
    {
        var path = Written("set-packed", new Marker(0.5, "1"));
        byte[] text = [.. Element(6, Integers(17, 0)), .. Element(1, [.. "subject"u8]), .. Element(1, [.. "MCOS"u8]), .. Element(1, [.. "string"u8])];
        File.AppendAllBytes(path, Packed(Element(14, text)));
        Assert.Equal("1@0.5", Read(path).Told());
    }

    [Fact]
    public void A_gdf_channel_knows_where_it_clips() =>
        Assert.Equal([-3000, 3000], RecordingFiles.Open(Written("gdf-2")).Channels[0].Range!);

    [Fact]
    public void Each_of_a_thousand_events_in_matlab_73_keeps_its_label()
    {
        Marker[] markers = [.. Enumerable.Range(0, 1000).Select(i => new Marker(0.5, $"{i:000}"))];
        Assert.Equal(markers.Select(marker => marker.Label), Read(Written("set-hdf5", markers)).Markers.Select(marker => marker.Label).Order());
    }
}
