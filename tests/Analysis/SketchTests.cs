using CsCheck;
using Lims.Acquisition.Core.Formats;
using Lims.Acquisition.Core.Recordings;
using Lims.Contracts.Events;
using Lims.Signals;

namespace Lims.Tests.Analysis;

/// <summary>Whether the same samples are known again, and others never taken for them.</summary>
public class SketchTests : WithScratch
{
    private const int RateHz = 256;
    private static readonly string[] Leads = ["O1", "O2", "C3", "C4"];

    public static TheoryData<string> Formats => FormatWriters.Names;

    /// <summary>Noise with most of its power at low frequencies, as EEG has.</summary>
    private static double[][] Head(int seed, int seconds = 200, int rateHz = RateHz)
    {
        var (random, memory) = (new SplitMix64((ulong)seed), Math.Exp(-30.0 / rateHz));
        return Array.ConvertAll(Leads, _ =>
        {
            var value = 0.0;
            return Enumerable.Range(0, seconds * rateHz)
                .Select(_ => value = (memory * value) + (20 * Math.Sqrt(1 - (memory * memory)) * random.Normal())).ToArray();
        });
    }

    private static double[][] Changed(double[][] leads, Func<double, double> change) => Array.ConvertAll(leads, lead => Array.ConvertAll(lead, x => change(x)));

    private static Sketch Of(IEnumerable<double[]> leads, double rateHz = RateHz)
    {
        var blobs = new MemoryBlobs();
        var channels = leads.Select(lead =>
        {
            using var writer = blobs.Create();
            writer.Write(lead);
            return new StoredChannel(new("", "µV", rateHz, SampleFormat.F64, 1, 0), lead.Length, writer.Complete());
        });
        return Sketch.Of(new([.. channels], new("", 0), [], false), blobs);
    }

    [Theory, MemberData(nameof(Formats))]
    public void The_same_samples_are_known_in_every_format(string format)
    {
        var (head, blobs) = (Head(1, seconds: 40), new MemoryBlobs());
        var (path, options) = new FormatWriters(Leads, head, RateHz, []).Write(format, Scratch.Path);
        var sketch = Sketch.Of(Sealing.Seal(RecordingFiles.Open(path, options), blobs).Signals, blobs);
        Assert.InRange(sketch.SecondsSharedWith(Of(head))!.Value, 30, 40);
    }

    [Fact]
    public void An_excerpt_is_known_whatever_its_start_gain_sign_offset_and_leads() =>
        Gen.Select(Gen.Int[0, 130 * RateHz], Gen.Double[0.2, 5], Gen.Bool).Seeded().Sample(
            (first, gain, isInverted) =>
            {
                var head = Head(first);
                var excerpt = Of(Changed([.. head[1..3].Reverse().Select(lead => lead[first..(first + (60 * RateHz))])],
                    x => Math.Round((x * gain * (isInverted ? -1 : 1)) + 3000, 1)));
                Assert.InRange(excerpt.SecondsSharedWith(Of(head))!.Value, 35, 60);
                Assert.NotNull(Of(head).SecondsSharedWith(excerpt));
            },
            iter: 20, threads: 1);

    [Fact]
    public void A_fast_recording_is_known_after_rounding_to_whole_microvolts()
    {
        var head = Head(2, seconds: 60, rateHz: 5000);
        Assert.NotNull(Of(head, 5000).SecondsSharedWith(Of(Changed(head, Math.Round), 5000)));
    }

    [Fact]
    public void Another_rate_in_the_header_hides_nothing() => Assert.NotNull(Of(Head(3)).SecondsSharedWith(Of(Head(3), 500)));

    [Fact]
    public void Two_people_who_share_stimulus_channels_and_a_test_signal_are_two()
    {
        double[][] Person(int seed) =>
            [.. Head(seed).Select(lead => lead.Select((x, i) => i < 60 * RateHz ? 50 * Math.Sin(i * 0.21) : x).ToArray()), .. Head(9)[..3]];
        Assert.Null(Of(Person(4)).SecondsSharedWith(Of(Person(5))));
    }

    [Fact]
    public void No_two_resting_people_are_taken_for_one_and_each_is_known_from_70_seconds()
    {
        var people = Recordings.Resting.Value.Select(person => person.Eeg.Values).ToList();
        var wholes = people.ConvertAll(leads => Of(leads));
        Assert.All(people.Index(), person =>
        {
            var excerpt = Of(Changed([.. person.Item.Select(lead => lead[9001..(9001 + (70 * RateHz))])], x => Math.Round(x, 1)));
            Assert.Equal([person.Index], wholes.Index().Where(whole => excerpt.SecondsSharedWith(whole.Item) is not null).Select(whole => whole.Index));
        });
    }
}
