using Lims.Acquisition.Core.Formats;
using Lims.Acquisition.Core.Formats.Edf;
using Lims.Acquisition.Core.Recordings;
using Lims.Reporting.Core.Viewing;
using Lims.RigControl.Core.Sessions;
using Lims.Signals;

namespace Lims.Tests.Analysis;

public class ViewingTests : WithScratch
{
    [Theory]
    [InlineData(MontageKind.Recorded, false, "C3", 1000, 1500), InlineData(MontageKind.Recorded, true, "C3", 0, 485)]
    [InlineData(MontageKind.Average, false, "C3", 450, 700), InlineData(MontageKind.Bipolar, false, "C3–O1", 900, 1400)]
    internal void One_sample_survives_in_an_hours_view_under_each_montage(MontageKind kind, bool highPassed, string name, double level, double peak)
    {
        using (var file = File.Create(Scratch["a.edf"]))
        {
            new EdfWriter([new("C3", "µV", 2000), new("O1", "µV", 2000)], 100, 3600, []).Write(file, (lead, first, values) =>
            {
                for (var i = 0; i < values.Length; i++) values[i] = lead == 1 ? 100 : first + i == 123_457 ? 1500 : 1000;
            });
        }
        var blobs = new MemoryBlobs();
        var montage = new Montage(Sealing.Seal(RecordingFiles.Open(Scratch["a.edf"]), blobs).Signals, kind);
        var view = new Envelopes(montage, blobs, highPassed, 0, montage.Length, Envelopes.OverviewRun).View(50_000, montage.Length);
        var (at, highest) = view.Traces[0].Values.Index().MaxBy(value => value.Item);
        Assert.Equal(name, view.Traces[0].Name);
        AssertClose([level, peak], [view.Traces[0].Values[0]!.Value, highest!.Value], 1);
        Assert.Equal(1234.57, view.From + (at * view.StepSeconds), 2.56);
    }

    [Fact]
    public void Nothing_that_comes_during_a_stimulus_reaches_the_live_traces()
    {
        float[] Seen(float during)
        {
            var traces = new RecentTraces([("Cz", 0)], 500);
            foreach (var (level, look) in new[] { (5, true), (during, false), (9, true) })
                traces.Add([.. Enumerable.Range(0, 503).Select(i => level + (i % 7))], 1, look);
            return traces.Read()[0].Microvolts;
        }
        Assert.Equal(Seen(0), Seen(5000));
        Assert.InRange(Seen(0).Count(float.IsFinite), 198, 202);
    }
}
