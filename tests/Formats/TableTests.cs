using System.Text;
using Lims.Acquisition.Core.Formats;
using Lims.Acquisition.Core.Recordings;
using Lims.Acquisition.Core.Tables;
using Lims.Contracts;
using Lims.Contracts.Events;
using Lims.Contracts.Protocols;

namespace Lims.Tests.Formats;

public class TableTests : WithScratch
{
    private string Save(string text, Encoding? encoding = null, string name = "a.csv")
    {
        File.WriteAllText(Scratch[name], text, encoding ?? new UTF8Encoding(false));
        return Scratch[name];
    }

    public static TheoryData<string> Encodings => ["utf-8", "utf-16", "utf-16BE", "windows-1252"];

    [Theory]
    [InlineData("time,C3 (µV),marker\n0,1.5,\n0.004,-1234.25,go\n0.008,3,\n")]
    [InlineData("TIME;C3 (µV);MARKER\r\n0;1,5;\r\n0,004;-1.234,25;go\r\n0,008;3;")]
    [InlineData("sep=;\nVisit 2 of 3;;\n;;\nTime [ms];\"C3 [uV]\";Event\n\n0;1,5;0\n4;-1 234,25;go\n;;\n8;3;0\n")]
    [InlineData("# exported\rtime\tC3\tmarker\rs\tmV\t\r0\t1.5e-3\t\r0.004\t\u22121.23425\tgo\r0.008\t0.003\t\r")]
    [InlineData(",time,C3 (µV),marker\n0,12:00:00.000,\"1,5\",\n1,12:00:00.004,\"-1234,25\",go\n2,12:00:00.008,3,\n")]
    [InlineData("time,C3 (µV),marker\n[s],-,-\n0,1.5,\n0.004,-1234.25,go\n0.008,3,\n")]
    public void A_table_of_signals_is_read_as_spreadsheets_save_it(string text)
    {
        foreach (var encoding in new[] { new UTF8Encoding(false), Encoding.UTF8, Encoding.Unicode, new UnicodeEncoding(true, false), TextFile.Windows1252 })
        {
            var found = Inspection.Of(RecordingFiles.Open(Save(encoding.IsSingleByte ? text.Replace('\u2212', '-') : text, encoding)));
            Assert.Equal(("C3", "µV", 250, 3, -409.917), found.Channels.Select(c => (c.Name, c.Unit, c.Rate, c.Samples, Math.Round(c.Mean, 3))).Single());
            Assert.Equal([new Marker(0.004, "go")], found.Markers);
        }
    }

    [Theory]
    [InlineData("time (ms)\tC3\n0\t1,234\n1\t5,678\n", "a thousand times")]
    [InlineData("time,C3\n0,1\n0.01,2\n0.02,1,5\n0.03,4\n", "decimal comma")]
    [InlineData("time;C3\n0;1,5\n0,01;2.5\n", "Line 3")]
    [InlineData("time,C3\n0,1\n0.01,#VALUE!\n0.02,1\n", "Line 3, column 'C3'")]
    [InlineData("time,C3\n#DIV/0!,1\n0.01,2\n0.02,1\n", "Line 2, column 'time'")]
    [InlineData("time,C3\n0,about 1\n0.01,2\n0.02,1\n0.03,1\n", "Line 2, column 'C3'")]
    [InlineData("time,C3,C4\n0,(1.5),2.5-\n0.01,2,1\n0.02,1,3\n0.03,1,3\n", "Line 2, column 'C3'")]
    [InlineData("time,C3\n0,1\n4,2\n8,1\n", "time (ms)")]
    [InlineData("C3,C4\n0,1\n4,2\n8,1\n", "--rate")]
    public void A_doubtful_table_is_refused_with_the_place_and_the_mend(string text, string hint) =>
        Assert.Contains(hint, Refusal(() => Inspection.Of(RecordingFiles.Open(Save(text)))));

    [Theory, InlineData("NaN"), InlineData(""), InlineData("n/a")]
    public void First_rows_of_missing_values_are_samples_and_not_the_header(string missing)
    {
        var rows = Enumerable.Range(0, 10).Select(i => i < 2 ? $"{i / 100.0},{missing},{missing}" : $"{i / 100.0},1,2");
        var found = Inspection.Of(RecordingFiles.Open(Save(string.Join('\n', rows.Prepend("time,C3 （mV）,C4 (u V)").Prepend("Visit 2")))));
        Assert.Equal([("C3", 10, 1000), ("C4", 10, 2)], found.Channels.Select(c => (c.Name, c.Samples, c.Mean)));
        Assert.Equal("missing-values", found.Warnings.Single().Kind);
    }

    [Fact]
    public void Tabs_are_found_between_cells_that_are_all_quoted() =>
        Assert.Equal([new Marker(1.5, "go")], EventsTable.Read(Save("\"onset\"\t\"label\"\n\"1.5\"\t\"go\"\n"), 100, null).Markers);

    [Fact]
    public void An_events_table_without_rows_is_named() =>
        Assert.Contains("no marker", EventsTable.Read(Save("onset,label\n"), 100, null).Warnings.Single().Message);

    [Fact]
    public void A_header_in_capitals_keeps_its_microvolts() =>
        Assert.Equal("µV", RecordingFiles.Open(Save("time,O1 (\u039CV)\n0,1\n0.01,2\n0.02,3\n")).Channels[0].Unit);

    [Fact]
    public void Averages_keep_their_header_and_leave_remarks_out()
    {
        var (leads, values, warnings) = Averages.Read(Save("Fz,Cz,Remarks\n-,-,\n1,2,checked\n3,4,\n5,6,\n"));
        Assert.Equal(["Fz", "Cz"], leads);
        Assert.Equal([1, 3, 5, 2, 4, 6], values.Values);
        Assert.Contains("'Remarks'", warnings.Single().Message);
        Assert.Contains("Line 2, column 'Fz'", Refusal(() => Averages.Read(Save("Fz,Cz\n0.4-,0.5-\n1,2\n3,4\n5,6\n"))));
    }

    [Fact]
    public void Text_in_an_unknown_code_page_is_not_garbled_in_silence()
    {
        var cyrillic = TextFile.Named("windows-1251");
        var events = Save("onset,label\n1,Поле\n", cyrillic, "events.csv");
        Assert.Contains("Line 2", Refusal(() => EventsTable.Read(events, 100, null)));
        Assert.Equal([new(1, "Поле")], EventsTable.Read(events, 100, "windows-1251").Markers);
        Assert.Contains("line 2", Refusal(() => TextFile.ReadSettings(Save("# Опыт\ntitle: Поле\n", cyrillic))));
        Assert.Equal("title: Größe, 5 µT", TextFile.ReadSettings(Save("title: Größe, 5 µT", TextFile.Windows1252)));
    }

    [Fact]
    public void Lost_rows_are_a_gap_and_rounded_times_are_not()
    {
        var rows = Enumerable.Range(0, 3000).Where(i => i is < 1000 or >= 1128).Select(i => $"{i / 256.0:0.000},1,{(i == 2048 ? 7 : 0)}");
        var found = Inspection.Of(RecordingFiles.Open(Save(string.Join('\n', rows.Prepend("time,C3,marker")))));
        Assert.Equal((256, new Gap(1000 / 256.0, 0.5, false), new Marker(8, "7")), (found.Channels[0].Rate, found.Gaps.Single(), found.Markers.Single()));
    }

    [Fact]
    public void Markers_come_from_an_events_table_and_from_a_trigger_channel()
    {
        var noise = new Random(1);
        var rows = Enumerable.Range(0, 3000)
            .Select(i => $"{noise.NextDouble():0.00},{noise.NextDouble() + (i % 1000 is >= 300 and < 500 ? 100 * Math.Cos(0.4 * (i % 1000 - 300)) : 0):0.00}");
        var events = Save("My events\nOnset;Duration;Trial_Type\n0,5;n/a;'=go\n1,25;2;stop\n", Encoding.Unicode, "events.csv");
        var found = Inspection.Of(RecordingFiles.Open(Save(string.Join('\n', rows.Prepend("C3,Aux"))), new("uV", 1000, Trigger: "aux"), events));
        Assert.Equal([new(0.3, "Aux"), new(0.5, "=go"), new(1.25, "stop", 2), new(1.3, "Aux"), new(2.3, "Aux")], found.Markers);
    }

    [Fact]
    public void A_renamed_brainvision_trio_is_the_same_recording_whichever_file_is_named()
    {
        var before = Sealing.HashOf(RecordingFiles.Open(FormatWriters.Small.Write("vhdr-int16", Scratch.Path).Path));
        foreach (var file in Directory.GetFiles(Scratch.Path)) File.Move(file, Scratch["S1" + Path.GetExtension(file)]);
        Assert.All(Directory.GetFiles(Scratch.Path), file => Assert.Equal(before, Sealing.HashOf(RecordingFiles.Open(file))));
        File.Delete(Scratch["S1.vmrk"]);
        Assert.Contains("marker file", Refusal(() => RecordingFiles.Open(Scratch["S1.vhdr"])));
    }

    [Theory, MemberData(nameof(Encodings))]
    public void A_protocol_is_the_same_however_windows_saves_it(string encoding)
    {
        var protocol = BuiltInProtocols.Named("magnetic-2010");
        Assert.Equal(protocol.Hash, FrozenProtocol.From(TextFile.ReadSettings(Save(protocol.Source.Replace("\n", "\r\n"), TextFile.Named(encoding)))).Hash);
    }

    [Fact]
    public void A_list_of_subjects_is_read_from_csv_and_xlsx_without_its_other_columns()
    {
        SubjectRegistered[] expected = [new("007", 34, Sex.Female), new("S2", null, Sex.Male)];
        Assert.Equal(expected,
            SubjectList.Read(Save("Pilot, spring;;;\n\nName;SUBJECT;Age (years);Gender\nMüller;007;34,0;F\nB;S2;;male\n", TextFile.Windows1252)).Subjects);

        Workbooks.Write(Scratch["a.xlsx"], ["Pilot"], ["Subject", "Age", "Sex"], ["007", 34, "f"], ["S2", "", "M"]);
        Assert.Equal(expected, SubjectList.Read(Scratch["a.xlsx"]).Subjects);
        Assert.Contains("Line 2: the sex '1'", Refusal(() => SubjectList.Read(Save("subject,sex\nS1,1\n"))));
        Assert.Contains("Line 3: 'Total' is no subject", Refusal(() => SubjectList.Read(Save("subject,age\nS1,34\nTotal,34\n"))));
    }
}
