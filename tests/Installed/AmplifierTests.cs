using Lims.Acquisition.Core.Formats;
using Lims.Acquisition.Core.Recordings;
using Lims.Cli.Remote;
using Lims.Contracts;
using Lims.Contracts.Events;
using Lims.Installation;
using Lims.Signals;
using Lims.Simulators.Rigs;

namespace Lims.Tests.Installed;

[Collection<InTheLab>, Trait("lane", "rig")]
public class AmplifierTests(Lab lab)
{
    private static string BenchRig => $$"""
        name: bench-lsl
        amplifier: { driver: lsl, address: BenchAmp, markers: BenchCues, library: {{Json.Write(LoopbackLsl())}} }
        """;

    private SimulatedRig Simulated => new LocalSimulator(lab.Home, lab.Setup).Rig;

    private string TriggerSection => $"\ntrigger: {{ address: {Json.Write(Simulated.TriggerPort)}, code: 7 }}\n";

    [Fact]
    public Task A_DC_session_over_LSL_holds_what_was_sent_also_after_a_dropped_connection() => lab.WithRig(BenchRig, async () =>
    {
        using var outlet = new BenchOutlet();
        await Eventually(async () => (await lab.Json("rig", "streams"))["streams"].Items().Count() == 2, "both streams");
        string[] who = ["S1", "--study", "over-lsl"];
        await lab.Json("study", "create", "over-lsl", "--protocol", "dc-eeg");
        foreach (var step in new string[][] { ["add"], ["consent"] }) await lab.Json(["subject", .. step, .. who]);
        await lab.Json(["subject", "impedance", .. who, "all=4"]);
        var session = (await lab.Json("session", "start", "--study", "over-lsl", "--subject", "S1", "--detach"))["session"].Text();
        using var lims = lab.Connect();
        async Task<V1.SessionStatus> Status() => (await lims.Sessions.PeekAsync(new() { Session = session })).Status;

        await Eventually(async () => (await Status()).Seconds > 4, "some samples");
        await outlet.Signal("STOP");
        await Eventually(async () => (await Status()).Reason.Contains("lost"), "the loss");
        var lostAt = (await Status()).Seconds;
        await outlet.Signal("CONT");
        await Eventually(async () => (await Status()).Seconds > lostAt, "the signal");
        var backAt = (await Status()).Seconds;
        await Eventually(async () => (await Status()).Seconds > backAt + 4, "more samples");
        await lab.Json("session", "finish");
        await Eventually(async () => (await Status()).State == "ended", "the seal");

        var path = await Booth.Download(lims, (await Status()).Recording, lab.Folder["over-lsl.bdf"]);
        var (leads, read) = ReadAll(path);
        var ticks = read.Markers.Where(marker => marker.Label == "tick").Select(marker => marker.Time * BenchOutlet.RateHz).ToList();
        Assert.Contains(ticks, tick => tick < lostAt * BenchOutlet.RateHz);
        Assert.Contains(ticks, tick => tick > backAt * BenchOutlet.RateHz);
        // The sines repeat each second, so the first tick fixes every sample and every other tick, across the gap too.
        var zero = (long)Math.Round(ticks[0]);
        Assert.All(ticks, tick => Assert.Equal(0, Math.IEEERemainder(tick - zero, BenchOutlet.RateHz), 0.01));
        bool IsLost(double time) => read.Gaps.Any(gap => time > gap.Time - 1e-6 && time < gap.Time + gap.Duration - 1e-6);
        var real = Enumerable.Range(0, leads[0].Length).Where(n => !IsLost((double)n / BenchOutlet.RateHz));
        foreach (var (lead, values) in leads.Index()) AssertClose(real.Select(n => BenchOutlet.Sent(lead, n - zero)), real.Select(n => values[n]), 1e-4);
    });

    [Fact]
    public Task Two_streams_of_one_name_or_none_fail_the_check() => lab.WithRig(BenchRig, async () =>
    {
        async Task<string> Amplifier() => (await lab.Run("rig", "check", "--json")).Json["parts"]![0]!["detail"].Text();
        Assert.Contains("No LSL stream is named 'BenchAmp'", await Amplifier());
        using var outlet = new BenchOutlet();
        await Eventually(async () => await Amplifier() == "500 Hz: O1, O2, C3, C4, P3 and P4", "the stream");
        using var twin = new BenchOutlet();
        await Eventually(async () => (await Amplifier()).Contains("2 LSL streams are named 'BenchAmp'"), "the refusal");
    });

    [Fact]
    public Task A_blinded_evoked_session_runs_over_LSL_to_its_report()
    {
        var stream = $"driver: lsl\n  address: SimulatedHead\n  markers: SimulatedCues\n  library: {Json.Write(LoopbackLsl())}";
        var rig = Simulated.RigFile.Replace("name: simulated", "name: simulated-lsl")
            .Replace($"driver: rda\n  address: 127.0.0.1:{Simulated.AmplifierPort}", stream);
        return lab.WithRig(rig + TriggerSection, async () =>
        {
            await using var booth = await Booth.Seat(lab, new() { Speed = 100_000, Head = new() { FieldResponse = 60 } }, calibrate: false);
            await booth.Lims.Rig.CalibrateAsync(new() { Output = "coils", Drive = 0.5 });
            var protocol = Edited("magnetic-2007", ("trials: 80", "trials: 30"), ("    - { kind: tone, trials: 30 }\n", ""));
            var ended = await booth.Ended(await booth.Start(protocol));
            Assert.Equal("completed", ended.Outcome);
            Assert.Equal(VerdictOutcome.BeyondSham, (await booth.Lims.Await(ended.Analysis, Cancel)).Outcome);
            Assert.Contains("the monitor channel's", await lab.Page($"/results/{ended.Analysis}/report"));

            var markers = ReadAll(await booth.Download(ended.Recording, lab.Folder["evoked-lsl.bdf"])).Annotations.Markers;
            var emitted = booth.Emitted.Where(one => one.What == "coils").Select(one => one.On);
            AssertClose(emitted, markers.Where(marker => marker.Label == "field-on").Select(marker => marker.Time), 1 / 500.0);
            Assert.Equal(60, markers.Count(marker => marker.Label == "amplifier/7"));
        });
    }

    [Fact]
    public Task Each_trials_trigger_comes_back_as_a_marker_that_the_trail_does_not_see() => lab.WithRig(Simulated.RigFile + TriggerSection, async () =>
    {
        await using var booth = await Booth.Seat(lab);
        var ended = await booth.Ended(await booth.Start(Edited("electric-2009", ("trials: 80", "trials: 12"))));
        var markers = ReadAll(await booth.Download(ended.Recording, lab.Folder["triggers.bdf"])).Annotations.Markers;
        Assert.Equal(24, markers.Count(marker => marker.Label == "amplifier/Stimulus/S  7"));
        Assert.DoesNotContain(await booth.Trail(ended.Session), e => Json.Write(e).Contains("S  7"));
    });

    [Fact]
    public async Task Impedances_come_from_the_amplifier()
    {
        await using var booth = await Booth.Seat(lab);
        var added = await lab.Run("subject", "impedance", "S1", "--study", booth.Key.Study, "--from-amplifier");
        Assert.Contains("O2 3 kΩ", added.Out);
        Assert.Equal(2, (await lab.Run("subject", "impedance", "S1", "--study", booth.Key.Study)).Code);
    }

    private static (double[][] Leads, Annotations Annotations) ReadAll(string path)
    {
        var blobs = new MemoryBlobs();
        var signals = Sealing.Seal(RecordingFiles.Open(path), blobs).Signals;
        return ([.. signals.Channels.Select(Values)], new(blobs.ReadJson<List<Marker>>(signals.Markers), signals.Gaps, []));

        double[] Values(StoredChannel channel)
        {
            using var reader = new ChannelReader(channel, blobs);
            return [.. reader.Pieces().SelectMany(piece => piece.ToArray())];
        }
    }
}
