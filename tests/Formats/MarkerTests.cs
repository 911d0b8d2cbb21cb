using Lims.Contracts.Events;
using static Lims.Tests.Support.RawFiles;

namespace Lims.Tests.Formats;

public class MarkerTests : WithScratch
{
    private const int State = 0x180000;

    private string Bdf(params (double From, int Level)[] lines) =>
        Edf(Scratch["a.bdf"], ("O1", "uV", new int[1000]), ("Status", "Boolean", [.. Steps(10, lines).Select(code => State | code)]));

    private string With(params Marker[] markers) => new FormatWriters(["O1"], [new double[9000]], RateHz, markers).Write("edf", Scratch.Path).Path;

    private string Table(params IEnumerable<string> lines) => Text(Scratch["events.tsv"], lines.Select(line => line.Replace(' ', '\t')));

    private static IEnumerable<(double, double[])> Eeg(double start) => Enumerable.Range(0, 1000).Select(i => (start + (i / 100.0), new[] { 0.0 }));

    [Fact]
    public void A_button_that_is_released_during_a_stimulus_is_no_new_stimulus() =>
        Assert.Equal("1@1 256@1.3 1@8", Read(Bdf((1, 1), (1.3, 0x101), (1.45, 1), (3, 0), (8, 1), (9, 0))).Told());

    [Fact]
    public void A_stimulus_that_comes_while_a_button_is_held_keeps_its_code_and_its_time() =>
        Assert.Equal("256@0.5 1@1", Read(Bdf((0.5, 0x100), (1, 0x101), (1.45, 1), (3, 0))).Told());

    [Fact]
    public void A_button_among_the_stimulus_lines_makes_no_second_event_and_can_be_masked()
    {
        var path = Bdf((1, 1), (1.3, 0x81), (1.45, 1), (3, 0), (4, 0x80), (5, 0x81), (5.5, 1), (6, 0));
        Assert.Equal("1@1 129@1.3 128@4 129@5", Read(path).Told());
        Read(path).Warns("--trigger-mask");
        Assert.Equal("1@1 1@5", Read(path, new() { TriggerMask = 0x7F }).Told());
    }

    [Fact]
    public void Codes_that_are_held_until_the_next_are_all_events() => Assert.Equal("3@1 1@2 3@3 2@4", Read(Bdf((1, 3), (2, 1), (3, 3), (4, 2))).Told());

    [Fact]
    public void Inputs_that_rest_high_are_left_out()
    {
        var found = Read(Bdf((0, 0xFF00), (1, 0xFFCA), (1.03, 0xFF00), (3, 0xFF05), (3.03, 0xFF00)));
        Assert.Equal("202@1 5@3", found.Told());
        found.Warns("0xFF00");
    }

    [Fact]
    public void Low_lines_that_rest_high_are_named_with_the_option() =>
        Read(Bdf((0, 0xF0), (1, 0xF1), (1.1, 0xF0), (3, 0xF2), (3.1, 0xF0))).Warns("rests at 240");

    [Theory, InlineData(9, 3, "8@1 9@3 3@5"), InlineData(8, 8, "MARKER@1 MARKER@3 MARKER@5")]
    public void A_channel_labelled_microvolts_gives_its_codes_or_its_pulses(int second, int third, string markers)
    {
        var path = Edf(Scratch["a.edf"], ("MARKER", "uV", Steps(10, (1, 8), (1.01, 0), (3, second), (3.01, 0), (5, third), (5.01, 0))));
        Assert.Equal(markers, Read(path, new(Trigger: "MARKER")).Told());
    }

    [Fact]
    public void A_table_that_corrects_the_files_markers_replaces_them_and_says_so()
    {
        var path = With(new(1.4, "field-on"), new(8.4, "field-on"), new(9, "blink"));
        var found = Read(path, events: Table("onset duration trial_type", "1 2 field-on", "8 2 field-on"));
        Assert.Equal("field-on@1 field-on@8 blink@9", found.Told());
        found.Warns("disagree");
    }

    [Fact]
    public void A_table_that_adds_a_missed_marker_keeps_the_others()
    {
        var found = Read(With(new(1, "a"), new(8, "a"), new(22, "a")), events: Table("onset label", "15 a"));
        Assert.Equal("a@1 a@8 a@15 a@22", found.Told());
        found.Warns("adds 1 marker");
    }

    [Fact]
    public void A_table_that_repeats_the_files_markers_is_no_conflict() =>
        Assert.Empty(Read(With(new Marker(1.004, "a")), events: Table("onset label", "1 a")).Warnings);

    [Theory]
    [InlineData("onset trial_type value|1 STATUS field-on|8 STATUS sham-on", "field-on@1 sham-on@8", "named by their column 'value'")]
    [InlineData("onset trial_type value|1 field-on 1|8 field-on 2", "field-on@1 field-on@8", "was not used")]
    [InlineData("onset duration trial_type|1 0 a|n/a n/a note|8 0 a", "a@1 a@8", "left out: 3")]
    [InlineData("onset duration remark_kind|1 2 pop|8 2 pop", "n/a@1 n/a@8", "no column 'label'")]
    [InlineData("onset label|1 a|1000 a", "a@1 a@1000", "1 of 2 markers lie outside")]
    public void An_events_table_is_read_as_it_is_meant(string table, string markers, string warning)
    {
        var found = Read(With(), events: Table(table.Split('|')));
        Assert.Equal(markers, found.Told());
        found.Warns(warning);
    }

    [Fact]
    public void A_marker_stream_of_two_columns_is_read() =>
        Assert.Equal("1@2 2@9", Read(Xdf(Scratch["a.xdf"], ("EEG", 100, Eeg(1000)), ("Markers", 0, [(1002, [1, 0]), (1009, [0, 2])]))).Told());

    [Fact]
    public void A_marker_stream_with_a_rate_gives_its_changes()
    {
        var codes = Steps(10, (2, 7), (2.5, 0)).Select((code, i) => (1000 + (i / 100.0), new double[] { code }));
        Assert.Equal("7@2", Read(Xdf(Scratch["a.xdf"], ("EEG", 100, Eeg(1000)), ("Markers", 100, codes))).Told());
    }

    [Fact]
    public void Markers_on_another_clock_are_warned_of() =>
        Read(Xdf(Scratch["a.xdf"], ("EEG", 100, Eeg(1000)), ("Markers", 0, [(5, [1]), (9, [2])]))).Warns("Every marker lies outside");

    [Fact]
    public void A_stream_that_is_left_out_is_named() =>
        Read(Xdf(Scratch["a.xdf"], ("EEG", 100, Eeg(0)), ("Gaze", 100, Eeg(0)))).Warns("'stream 1' were not read");

    [Fact]
    public void Two_streams_with_one_label_are_not_merged_in_silence() =>
        Read(Xdf(Scratch["a.xdf"], ("EEG", 100, Eeg(0)), ("Markers", 0, [(2, [1])]), ("Markers", 0, [(2.1, [1])]))).Warns("all have markers '1'");

    [Theory, InlineData("Comment,block 1, 2,151,1,0", "Comment/block 1, 2@1.5"), InlineData("Stimulus,S  1,151,1,0,20260101120000000000", "Stimulus/S  1@1.5")]
    public void A_comma_in_a_brainvision_marker_moves_nothing(string line, string marker)
    {
        var path = (FormatWriters.Small with { Markers = [] }).Write("vhdr-int16", Scratch.Path).Path;
        File.AppendAllText(Path.ChangeExtension(path, "vmrk"), $"Mk1={line}\n");
        Assert.Equal(marker, Read(path).Told());
    }
}
