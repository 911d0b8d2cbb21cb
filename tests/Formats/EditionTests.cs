using Lims.Acquisition.Core.Formats;
using Lims.Acquisition.Core.Recordings;
using Lims.Contracts.Events;
using Lims.Contracts.Trail;
using Lims.Offline;
using Lims.Reporting.Core.Bundles;
using Lims.Signals;
using static Lims.Tests.Support.RawFiles;

namespace Lims.Tests.Formats;

/// <summary>A BioSemi file with button presses, which release 1.0 stored with a false onset after each true one.</summary>
public class EditionTests : WithScratch
{
    private readonly MemoryBlobs blobs = new();

    private string Written(bool withButton)
    {
        var random = new SplitMix64(3);
        var status = Enumerable.Range(0, 12).Select(trial => 1.0 + (7 * trial))
            .SelectMany(onset => new[] { (onset, 1), (onset + 0.3, withButton ? 0x101 : 1), (onset + 0.45, 1), (onset + 2, 0) });
        int[] Lead() =>
            [.. Enumerable.Range(0, 8600).Select(i => (int)((10 * random.Normal()) + ((i + 600) % 700 is > 15 and < 40 ? 30 * Math.Sin(i % 700 / 4.0) : 0)))];
        return Edf(Scratch["a.bdf"], [.. "O1 O2 C3 C4 P3 P4".Split(' ').Select(name => (name, "uV", Lead())), ("Status", "", Steps(86, [.. status]))]);
    }

    private List<TrailEvent> StoredByTheFirstRelease(string path)
    {
        var recording = Sealing.Seal(RecordingFiles.Reopen(path, new(), null), blobs);
        var history = Extended([], [recording]);
        var (id, request) = Recording.Analyse(history, Recordings.Brief, new("1"), null);
        return Extended(history, [request!], id);
    }

    private static List<TrailEvent> Extended(List<TrailEvent> history, IEnumerable<IEvent> events, string? analysis = null) =>
        [.. history, .. Chain.Extend(Streams.Recording("r"), history.LastOrDefault(), new("ana", new("s", "S1", "r", analysis)),
            DateTimeOffset.UnixEpoch, events)];

    private List<TrailEvent> ImportedAgain(List<TrailEvent> history, string path)
    {
        var now = Sealing.Seal(RecordingFiles.Open(path), blobs);
        return Extended(history, Recording.Take(history, "S1", now, known => ReadingChanges.Between(known.Signals, now.Signals, blobs)));
    }

    [Fact]
    public void The_response_is_found_as_if_no_button_had_been_pressed() =>
        Assert.All([true, false], withButton => Assert.True(Recordings.Analyse(Written(withButton), Recordings.Brief, new("1")).Response));

    [Fact]
    public void What_was_stored_replays_by_the_rules_that_it_was_read_under()
    {
        using var analysis = LocalAnalysis.Run(RecordingFiles.Reopen(Written(withButton: true), new(), null), Recordings.Brief, new("1"));
        Assert.Equal(24, analysis.History.Own.All<BlockFound>().Single().Markers);
        using (var zip = File.Create(Scratch["a.zip"])) analysis.Export(zip);
        using var bundle = Bundle.Open(Scratch["a.zip"]);
        Assert.Null(Replay.Of(bundle.Evidence, null).Single().Difference);
    }

    [Fact]
    public void Importing_it_again_reads_it_anew_and_says_what_changed()
    {
        var path = Written(withButton: true);
        var history = ImportedAgain(StoredByTheFirstRelease(path), path);
        Assert.Contains("the markers '1' number 12, not 24", history[^1].Sentence());
        Assert.NotNull(Recording.Analyse(history, Recordings.Brief, new("1"), null).Request);
    }

    [Fact]
    public void A_file_that_reads_as_it_did_keeps_its_analysis()
    {
        var path = Written(withButton: false);
        var stored = StoredByTheFirstRelease(path);
        Assert.Equal(stored, ImportedAgain(stored, path));
    }
}
