using Lims.Acquisition.Core.Formats;
using Lims.Acquisition.Core.Formats.Edf;
using Lims.Acquisition.Core.Recordings;
using Lims.Contracts.Events;
using Lims.Contracts.Protocols;
using Lims.Contracts.Trail;
using Lims.Offline;
using Lims.Preprocessing.Core.Dc;
using Lims.Reporting.Core.Dc;
using Lims.Signals;
using Lims.Simulators;
using Lims.Simulators.Heads;
using Lims.Tests.Formats;

namespace Lims.Tests.Analysis;

public partial class DcTests : WithScratch
{
    private static readonly FrozenProtocol Dc = BuiltInProtocols.Named("dc-eeg");
    private static readonly FrozenProtocol FewLeads = Edited("dc-eeg", ("[all]", "[Cz, T3, T4, O1, O2, F4]"));

    private (DcResult Found, Head Head) Simulate(SlowSettings slow, ulong seed = 1, int minutes = 20)
    {
        Head head;
        using (var file = File.Create(Scratch["a.bdf"])) head =
            SimulatedRecording.Write(file, FewLeads.Settings(), HeadSettings.DcCoupled with { Slow = slow, Seed = seed }, minutes, rateHz: 100);
        return (Recordings.Analyse(Scratch["a.bdf"], FewLeads).Dc!, head);
    }

    private string Write(string[] leads, int rateHz, int seconds, Func<int, double, double> value, params Marker[] markers)
    {
        using var file = File.Create(Scratch["made.bdf"]);
        new EdfWriter([.. leads.Select(lead => new EdfChannel(lead, "µV", 250_000))], rateHz, seconds, markers) { Bdf = true }
            .Write(file, (lead, first, values) =>
        {
            for (var i = 0; i < values.Length; i++) values[i] = value(lead, (first + i) / (double)rateHz);
        });
        return Scratch["made.bdf"];
    }

    [Theory, InlineData("dc/drift.vhdr"), InlineData("dc/openbci.bdf")]
    public async Task Offset_and_drift_agree_with_a_numpy_line_fit(string name)
    {
        var numpy = (await Mne.Reads(RealData(name)))["channels"].Items().ToDictionary(c => c["name"].Text());
        var found = await new Terminal().Json("dc", RealData(name));
        Assert.InRange(found["channels"]!.AsArray().Count, 3, 16);
        Assert.All(found["channels"].Items(), lead => AssertClose(
            [(double)numpy[lead["name"].Text()]["mean"]!, (double)numpy[lead["name"].Text()]["slopePerHour"]!],
            [(double)lead["offset"]!, (double)lead["driftPerHour"]!], 1e-4));
        Assert.DoesNotContain(found["warnings"].Items(), warning => warning["kind"].Text() == "ac-coupled");
    }

    [Fact]
    public void A_step_of_one_microvolt_on_100_millivolts_survives_the_live_recording_and_the_analysis()
    {
        using var live = new LiveRecording(Scratch.Path, [new("Cz", "µV", 1, null, 400_000, false)], 100);
        live.Add(System.Runtime.InteropServices.MemoryMarshal.AsBytes<float>(
            [.. Enumerable.Range(0, 30_000).Select(i => i is >= 10_000 and < 13_000 ? 100_001f : 100_000f)]));
        using (var bdf = live.Finish("live.bdf", [new(100, "shift", 30)], simulated: true, default).File.Parts[0].Source!())
        using (var file = File.Create(Scratch["live.bdf"]))
            bdf.CopyTo(file);
        Assert.Equal(1, Recordings.Analyse(Scratch["live.bdf"], Dc).Dc!.Shifts.Single().Largest.Amplitude, 0.02);
    }

    [Theory, InlineData(-30, 1), InlineData(-30, 2), InlineData(60, 3), InlineData(-150, 4)]
    public void A_shift_is_measured_within_a_tenth_and_follows_the_co2(double microvolts, ulong seed)
    {
        var shift = Simulate(new() { Hyperventilation = microvolts }, seed).Found.Shifts.Single();
        Assert.Equal(("Cz", "Cz", "CO2"), (shift.Largest.Lead, shift.Gradient!.From, shift.Auxiliary));
        Assert.Equal(1, shift.Largest.Amplitude / microvolts, 0.1);
        Assert.InRange(-Math.Sign(microvolts) * shift.Largest.Correlation!.Value, 0.9, 1);
    }

    [Theory, InlineData(-30, 0, Side.Left), InlineData(0, -150, Side.Right), InlineData(-100, -100, Side.Undetermined), InlineData(0, 0, Side.Undetermined)]
    [InlineData(150, 0, Side.Undetermined)]
    public void A_negative_shift_on_one_side_gets_that_side_and_no_other_shift_does(double left, double right, Side side) =>
        Assert.All(new ulong[] { 1, 2, 3 },
            seed => Assert.Equal(side, Simulate(new() { SeizureLeft = left, SeizureRight = right }, seed).Found.Seizures.Single().Side));

    [Theory, InlineData(-2000, 0, Side.Left), InlineData(-2000, 1, Side.Right), InlineData(-30, 0, Side.Undetermined), InlineData(-30, 1, Side.Undetermined)]
    public void In_a_noisy_real_file_only_a_large_shift_gets_a_side(double microvolts, int planted, Side side)
    {
        var (blobs, leads) = (new MemoryBlobs(), new[] { "C3", "C4", "Fz" });
        var real = LeadNames.Find(Sealing.Seal(RecordingFiles.Open(RealData("dc/openbci.bdf")), blobs).Signals.Channels, leads)
            .Select(c => ReaderContractTests.Values(c, blobs)).ToList();
        var protocol = Edited("dc-eeg", ("[T3, F7, T5]", "[C3]"), ("[T4, F8, T6]", "[C4]"), ("vertex: Cz", "vertex: Fz"));
        Assert.All(from onset in new[] { 20, 40, 60, 80, 100, 120, 150, 180 } from seconds in new[] { 20, 60 } select (onset, seconds), seizure =>
        {
            double Value(int lead, double time) =>
                real[lead][(int)Math.Round(125 * time)] + (lead == planted && time >= seizure.onset && time < seizure.onset + seizure.seconds ? microvolts : 0);
            Assert.Equal(side,
                Recordings.Analyse(Write(leads, 125, 247, Value, new Marker(seizure.onset, "seizure", seizure.seconds)), protocol).Dc!.Seizures.Single().Side);
        });
    }

    [Fact]
    public void The_docs_give_the_transient_detectors_hits_and_false_alarms()
    {
        var (found, head) = Simulate(new() { TransientsPerMinute = 2 }, minutes: 120);
        static bool Overlap(TransientFound a, (double Time, double Seconds, double) b) => a.Time < b.Time + b.Seconds && b.Time < a.Time + a.Seconds;
        var (hits, wrong) = (head.Slow!.Transients.Count(planted => found.Transients.Any(t => Overlap(t, planted))),
            found.Transients.Count(t => !head.Slow.Transients.Any(planted => Overlap(t, planted))));
        Assert.InRange(found.Transients.Count(t => t.DeltaPower > 3 * t.DeltaPowerAround), 0.9 * hits, hits);
        var real = Directory.GetFiles(RealData("rest")).Append(RealData("dc/openbci.bdf"))
            .Select(file => Recordings.Analyse(file, Edited("dc-eeg", ("[all]", "[O1, O2]"))).Dc!.Transients.Count).ToList();
        Assert.Contains(
            $"found {hits} of {head.Slow.Transients.Count}, with {wrong} false alarms; "
            + $"it gave {real[^1]} in 4 min of noisy DC-EEG, and {real[..^1].Sum()} in an hour",
            File.ReadAllText(Path.Combine(Repository, "docs", "dc-eeg.md")).ReplaceLineEndings(" "));
    }

    [Fact]
    public void The_contact_monitor_names_the_lead_and_the_time_and_passes_over_a_seizure()
    {
        var flags = Simulate(new() { SkinLead = "F4", SkinFromSeconds = 600 }).Found.Contact;
        Assert.Equal([("F4", 600.0, 720.0), ("F4", 840, 1200)], flags.Select(flag => (flag.Lead, flag.From, flag.To)));
    }

    [Fact]
    public void Leads_that_only_transients_raise_are_not_blamed_on_the_skin()
    {
        Simulate(new() { SkinLead = "F4", SkinFromSeconds = 600, TransientsPerMinute = 1 });
        var warnings = Recordings.Analyse(Scratch["a.bdf"], FewLeads).Warnings.ToLookup(warning => warning.Kind, warning => warning.Message);
        Assert.StartsWith("F4 had", warnings["contact"].Single());
        Assert.Contains("O1", warnings["contact-or-transients"].Single());
    }

    [Fact]
    public void A_reset_is_joined_saturation_is_marked_and_a_single_sample_survives_in_an_hours_view()
    {
        var noise = new SplitMix64(1);
        double Value(int lead, double t) => lead == 1 ? Math.Min(50_000, noise.Normal() + 49_000 + (t is >= 900 and < 960 ? 5000 : 0))
            : noise.Normal() + t + (t < 2000 ? 30_000 : -2000) + (t == 1234.5 ? 500 : 0);
        using var analysis = LocalAnalysis.Run(RecordingFiles.Open(Write(["C3", "C4"], 100, 3600, Value, new Marker(2000, "DC Correction/"))), Dc, new());
        var found = DcResult.From(analysis.History.Own);
        Assert.Equal((-32_000, 3600), (Math.Round(found.Resets.Single().Steps[0] / 10) * 10, Math.Round(found.Channels[0].DriftPerHour / 10) * 10));
        Assert.Equal([new SaturationMarked("C4", 900, 960)], found.Saturation);
        Assert.Equal(500,
            analysis.Blobs.ReadArray(analysis.History.Own.Latest<DcAnalyzed>()!.Views[0].Envelopes).Row(0, (int)Envelope.DcHighest).ToArray().Max(), 5.0);
    }

    [Fact]
    public void Re_referencing_takes_a_common_shift_out()
    {
        var file = Write(["C3", "C4", "Cz"], 50, 300, (lead, t) => t is >= 100 and < 130 ? 100 + (10 * lead) : 0, new Marker(100, "shift", 30));
        var protocol = Edited("dc-eeg", ("# reference: Cz", "reference: average"), ("# derivations: [[T3, Cz], [T4, Cz]]", "derivations: [[C3, Cz]]"));
        AssertClose([-10, 0, 10], Recordings.Analyse(file, protocol).Dc!.Shifts.Single().Leads.Select(lead => lead.Amplitude), 0.05);
    }

    [Theory, InlineData("rest/person-01.edf", "states a high-pass of 0.5 Hz"), InlineData("evoked/planted.edf", "seems AC-coupled")]
    public void An_ac_coupled_file_is_told_that_its_slow_signals_are_lost(string name, string how) =>
        Assert.Matches(
            $"{how}.*slow signals are lost", Recordings.Analyse(RealData(name), Dc).Warnings.Single(warning => warning.Kind == "ac-coupled").Message);

    [Fact]
    public void The_bench_recovers_what_was_put_in()
    {
        Dictionary<string, double?> Figures(BenchKind kind, string path, out BenchTested tested)
        {
            var blobs = new MemoryBlobs();
            tested = BenchTests.Run(kind, (DcProtocol)Dc.Settings(), Sealing.Seal(RecordingFiles.Open(path), blobs), blobs);
            return tested.Figures.ToDictionary(figure => figure.What.Split(" at ")[0], figure => figure.Value);
        }
        double Electrode(int _, double t) => 400 + (t / 36) + (Math.Sqrt(2) * 0.5 * Math.Cos(Math.Tau * 0.1 * t))
            + t switch { < 600 => 0, < 700 => 20, < 800 => -20, _ => Math.Sqrt(2) * 3000 * Math.Sin(Math.Tau * 20 * t) };
        var electrodes = Figures(
            BenchKind.Electrodes, Write(["A"], 100, 810, Electrode, new(600, "current+", 100), new(700, "current-", 100), new(800, "impedance", 10)), out _);
        Assert.All(electrodes.Values.Zip([408.3, 100, 0.5, 20, 3]), pair => Assert.Equal(1, pair.First!.Value / pair.Second, 0.01));

        double Amplifier(int _, double t) =>
            t switch { < 60 => t / 360, < 70 => t % 1 < 0.5 ? 5 : -5, < 75 => 100_000, _ => Math.Sqrt(2) * 100 * Math.Sin(Math.Tau * 50 * t) };
        var amplifier = Figures(
            BenchKind.Amplifier, Write(["A"], 500, 80, Amplifier, new(60, "calibration", 10), new(70, "range+", 5), new(75, "common-mode", 5)), out var check);
        Assert.Equal((10, 100, null, 80), (Math.Round(amplifier["calibration signal"]!.Value), Math.Round(amplifier["positive range"]!.Value),
            amplifier["negative range"], Math.Round(amplifier["common-mode rejection"]!.Value)));
        Assert.Equal(["drift", "common-mode rejection"], check.Figures.Where(figure => figure.Passed == false).Select(figure => figure.What));
    }
}
