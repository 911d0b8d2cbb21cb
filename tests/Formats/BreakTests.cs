using CsCheck;
using Lims.Acquisition.Core.Formats;
using Lims.Contracts.Events;
using Lims.Contracts.Protocols;
using Lims.Signals;
using static Lims.Tests.Support.RawFiles;

namespace Lims.Tests.Formats;

public class BreakTests : WithScratch
{
    private string Cyton(IEnumerable<int> samples, Func<int, int> counter, double burstSeconds = 0) => Text(Scratch["a.txt"],
    [
        "%OpenBCI Raw EXG Data", "%Number of channels = 1", "%Sample Rate = 250 Hz", "Sample Index, EXG Channel 0, Timestamp, Marker Channel",
        .. samples.Select(i => $"{counter(i)}, 1.5, {1.7e9 + (burstSeconds > 0 ? Math.Ceiling(i / 250.0 / burstSeconds) * burstSeconds : i / 250.0):0.000}, "
            + $"{(i == 1500 ? 1 : 0)}"),
    ]);

    private static IEnumerable<int> Without(int count, int first, int lost) => Enumerable.Range(0, count).Where(i => i < first || i >= first + lost);

    [Fact]
    public void A_biosemi_pause_is_a_break_across_which_nothing_drifts()
    {
        var path = Edf(
            Scratch["a.bdf"], ("Cz", "uV", Steps(120, (0, 5000), (60, 5800))),
            ("Status", "Boolean", Steps(120, (0, 0x190000), (1, 0x180000), (60, 0x190000), (61, 0x180000))));
        Assert.Equal("0@60", Read(path).Breaks());
        Assert.Equal(0, Recordings.Analyse(path, BuiltInProtocols.Named("dc-eeg")).Dc!.Channels.Single().DriftPerHour, 1e-6);
    }

    [Theory]
    [InlineData("BAD boundary", null, "0@15.5"), InlineData("EDGE boundary", null, "0@15.5"), InlineData("boundary", 300.0, "0@15.5")]
    [InlineData("New Segment/", null, "0@15.5"), InlineData("BAD_muscle", 2.0, "2@15.5"), InlineData("Bad Interval/Userdefined", 2.0, "2@15.5")]
    [InlineData("bad", null, ""), InlineData("badger", 2.0, ""), InlineData("edge", null, "")]
    public void Other_programs_marks_are_breaks_and_a_subjects_words_are_not(string label, double? seconds, string breaks) =>
        Assert.Equal(breaks, Read(new FormatWriters(["O1"], [new double[3000]], RateHz, [new(15.5, label, seconds)]).Write("edf", Scratch.Path).Path).Breaks());

    [Fact]
    public void No_trial_spans_a_splice()
    {
        var random = new SplitMix64(1);
        string[] leads = ["O1", "O2", "C3", "C4", "P3", "P4"];
        Marker[] markers = [.. Enumerable.Range(0, 12).Select(i => new Marker(1 + (7 * i), "field-on")), new(15.5, "BAD boundary"), new(15.5, "EDGE boundary")];
        var written = new FormatWriters(leads, [.. leads.Select(_ => new double[8600].Select(_ => 10 * random.Normal()).ToArray())], RateHz, markers);
        Assert.Equal(11, Recordings.Analyse(written.Write("edf", Scratch.Path).Path, Recordings.Brief).Blocks.Single().Trials);
    }

    [Theory, InlineData(10, 0), InlineData(1, 0), InlineData(10, 0.05)]
    public void A_short_loss_in_xdf_is_a_gap_and_markers_stay_on_their_samples(int lost, double jitterSeconds)
    {
        var random = new SplitMix64(2);
        var samples = Without(18_000, 9000, lost).Select(i => (1000 + (i / 100.0) + (jitterSeconds * Math.Pow(random.Uniform(), 8)), new[] { 0.0 }));
        var found = Read(Xdf(Scratch["a.xdf"], ("EEG", 100, samples), ("Markers", 0, [(1089, [1]), (1091 + (lost / 100.0), [2])])));
        Assert.Equal((100, $"{lost / 100.0}@90"), (found.Channels[0].Rate, found.Breaks()));
        AssertClose([8900, 9100], found.Markers.Select(marker => 100 * found.Gaps.StoredTime(marker.Time)), jitterSeconds > 0 ? 1 : 1e-3);
    }

    [Fact]
    public void Jitter_alone_is_no_gap() => Gen.Select(Gen.Int[1, 64], Gen.Double[0, 0.1], Gen.Int).Seeded().Sample(
        (burst, jitterSeconds, seed) =>
        {
            var (random, jumps) = (new SplitMix64((ulong)seed), new StampJumps());
            foreach (var sent in Enumerable.Range(0, 20_000).Chunk(burst))
            {
                var late = jitterSeconds * Math.Pow(random.Uniform(), 3);
                foreach (var i in sent) jumps.Add((i / 250.03) + late);
            }
            Assert.Empty(jumps.Finish());
        },
        iter: 30, threads: 1);

    [Theory, InlineData(550, 0), InlineData(256, 0), InlineData(38, 0), InlineData(550, 0.1)]
    public void A_cytons_loss_is_as_long_as_its_time_stamps_show(int lost, double burstSeconds)
    {
        var found = Read(Cyton(Without(4000, 750, lost), i => i % 256, burstSeconds));
        Assert.Equal(($"{lost / 250.0}@3", "1@6"), (found.Breaks(), found.Told()));
    }

    [Theory, InlineData(201, 1, 1), InlineData(256, 2, 1), InlineData(100, 1, 2), InlineData(1_000_000, 1, 1)]
    public void Every_boards_counter_shows_a_loss(int wrap, int step, int repeats) =>
        Assert.Equal("0.04@3", Read(Cyton(Without(4000, 750, 10), i => i / repeats * step % wrap)).Breaks());
}
