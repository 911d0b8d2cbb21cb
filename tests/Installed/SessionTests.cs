using Lims.Acquisition.Core.Formats;
using Lims.Acquisition.Core.Recordings;
using Lims.Cli.Remote;
using Lims.Contracts;
using Lims.Contracts.Events;
using Lims.Contracts.Protocols;
using Lims.Contracts.Trail;
using Lims.Installation;
using Lims.Simulators.Heads;

namespace Lims.Tests.Installed;

[Collection<InTheLab>, Trait("lane", "rig")]
public class SessionTests(Lab lab)
{
    public static FrozenProtocol Brief { get; } = Edited("electric-2009", ("trials: 80", "trials: 12"), ("alertTones: 5", "alertTones: 1"));

    [Theory, InlineData("magnetic-2007", ""), InlineData("electric-2009", "1 kV/m"), InlineData("magnetic-2010", "")]
    public async Task What_is_emitted_matches_the_plan_and_is_recorded_within_a_sample(string protocol, string level)
    {
        await using var booth = await Booth.Seat(lab, new() { Speed = 100_000, JitterSeconds = 0.015, Head = new() { FieldResponse = 25 } });
        var plan = await booth.Lims.Sessions.PlanAsync(new() { Protocol = new() { Name = protocol }, Level = level }, cancellationToken: Cancel);
        var ended = await booth.Ended(await booth.Start(BuiltInProtocols.Named(protocol), level));
        Assert.Equal(("completed", ended.Trials), (ended.Outcome, ended.TrialsDone));
        Assert.Equal(plan.Seconds + 2, ended.Seconds, 0.1);

        var emitted = booth.Emitted;
        Assert.Equal(emitted.Count, plan.Exposures.Sum(planned =>
        {
            var matching = emitted.FindAll(e => e.Level!.IsAbout(Level.Parse(planned.Level)) && Math.Abs(e.Hz - planned.FrequencyHz) < 1);
            Assert.Equal(planned.Seconds, matching.Sum(e => e.Off - e.On), 0.3);
            return matching.Count;
        }));

        var file = Inspection.Of(RecordingFiles.Open(await booth.Download(ended.Recording, lab.Folder["session.bdf"])));
        AssertClose(emitted.Select(e => e.On), file.Markers.Where(m => m.Duration > 1).Select(m => m.Time), 1 / 500.0);
        Assert.True(file.Simulated);
        var result = await booth.Lims.Await(ended.Analysis, Cancel);
        Assert.True(result is { Response: true, Simulated: true }, result.Summary);

        // A relay's jitter can put the offset's spike at the edge of the bridge, which rightly leaves recurrence out.
        Assert.DoesNotContain(result.Warnings, warning => warning.Kind is not ("sham-significant" or "recurrence-left-out"));

        var trail = await booth.Trail(ended.Session);
        var revealed = trail.Latest<AllocationRevealed>()!;
        Assert.Equal(trail.Latest<SessionStarted>()!.Commitment, Hashes.OfLines([revealed.Salt, .. revealed.Order]));
        Assert.Equal(revealed.Order, file.Markers.Select(m => m.Label).Where(revealed.Order.Contains).Distinct());
    }

    [Fact]
    public async Task The_radio_is_on_in_one_of_two_visits_and_which_stays_blind_until_both_are_sealed()
    {
        await using var booth = await Booth.Seat(lab);
        var protocol = Edited("rf-erp-2010", ("trialSeconds: 50", "trialSeconds: 12"));
        var first = await booth.Ended(await booth.Start(protocol));
        var emitted = booth.Emitted;
        var file = Inspection.Of(RecordingFiles.Open(await booth.Download(first.Recording, lab.Folder["visit.bdf"])));
        Assert.Equal(["commanded/cue", "commanded/cue-end", "cue", "cue-end"],
            file.Markers.Select(m => m.Label).Distinct().Where(label => label != "BAD_ACQ_SKIP").Order());
        Assert.DoesNotContain(file.Channels, channel => channel.Name == "Monitor");
        Assert.Null((await booth.Trail(first.Session)).Latest<AllocationRevealed>());

        var spoken = emitted.Where(e => e.What == "sound" && e.Hz is > 900 and < 2000).Select(e => (int)Math.Round((e.Hz - 1000) / 100));
        Assert.Equal((await booth.Trail(first.Session)).All<CueCommanded>().SelectMany(cue => cue.Task?.Digits ?? []), spoken);

        await booth.Lims.Laboratory.RecordImpedancesAsync(new() { Key = booth.Key, Kilohms = { ["all"] = 3 } }, cancellationToken: Cancel);
        var second = await booth.Ended(await booth.Start(protocol));
        var radio = new[] { emitted, booth.Emitted }.Select(visit => visit.Where(e => e.What == "radio").Sum(e => Math.Round(e.Off - e.On))).ToList();
        var told = new[] { await booth.Trail(first.Session), await booth.Trail(second.Session) }
            .Select(t => t.Latest<AllocationRevealed>()!.Presented.Single().ExposureSeconds);
        Assert.Equal([0, 52 * 12], radio.Order());
        Assert.Equal(radio, told);
    }

    [Fact]
    public async Task A_second_visit_keeps_its_level_and_only_an_admin_lifts_the_blind_early()
    {
        await using var booth = await Booth.Seat(lab);
        var protocol = Edited("rf-erp-2010", ("trialSeconds: 50", "trialSeconds: 12"), ("trials: 52", "trials: 12"));
        var first = await booth.Ended(await booth.Start(protocol));
        await booth.Lims.Rig.CalibrateAsync(new() { Output = "radio", Drive = 10, FrequencyHz = 1.8e9 }, cancellationToken: Cancel);
        Assert.Contains("same --level", await Booth.Refusal(() => booth.Start(protocol, "128 mW", impedanceOverride: "any")));

        string[] unblind = ["session", "unblind", "--study", booth.Key.Study, "--subject", "S1", "--reason", "moved abroad"];
        Assert.Contains("no role", await lab.As("olga", Roles.Operator).Refused(unblind));
        await lab.Json(unblind);
        Assert.Equal("moved abroad", (await booth.Trail(first.Session)).Latest<AllocationRevealed>()!.EarlyReason);
        await Eventually(async () => (await booth.Lims.Await(first.Analysis, Cancel)).Warnings.Any(w => w.Kind == "unblinded"), "the warning");

        var task = (await booth.Trail(first.Session)).All<CueCommanded>().Select(cue => cue.Task).OfType<DigitTask>().First();
        var right = string.Concat(task.Backward ? task.Digits.Reverse() : task.Digits);
        Assert.Contains("up to 20 digits", await lab.Refused("subject", "recall", "S1", "--study", booth.Key.Study, "1=3o5"));
        await lab.Json("subject", "recall", "S1", "--study", booth.Key.Study, $"1={right}", "2=-");
        await Eventually(async () => (await booth.Lims.Await(first.Analysis, Cancel)).DigitSpan is { Answered: 2, Right: 1 }, "the score");
    }

    [Fact]
    public async Task Until_the_seal_no_event_status_or_log_tells_field_from_sham()
    {
        await using var booth = await Booth.Seat(lab, new() { Speed = 60, Head = new() { Pickup = 2000, Spike = 5000 } });
        var session = await booth.Start(Brief);
        var status = await booth.Until(session, now => now.TrialsDone >= 16);
        await booth.Lims.Sessions.PauseAsync(new(), cancellationToken: Cancel);
        Assert.Equal(status.TrialsDone, status.CleanTrials, tolerance: 1.0);

        await Eventually(async () => (await booth.Trail(session)).Any(e => e.Is<SessionPaused>()), "the trail");
        var trail = await booth.Trail(session);
        string[] reachable =
            [status.ToString(), .. trail.Skip(1).Select(Json.Write), .. Services.All.Select(service => File.ReadAllText(lab.Home["logs", $"{service}.log"]))];
        Assert.All(reachable, text => Assert.DoesNotMatch("sham|field-on", text));
        var shapes = trail.All<CueCommanded>().Where(cue => cue.Trial <= 3).GroupBy(cue => cue.Block, cue => (cue.Trial, cue.Cue)).ToList();
        Assert.Equal(shapes[0].ToList(), shapes[1].ToList());
    }

    [Fact]
    public async Task A_phantoms_artifacts_do_not_reach_the_verdict()
    {
        await using var booth = await Booth.Seat(lab, new() { Speed = 100_000, Head = HeadSettings.Phantom });
        var result = await booth.Lims.Await((await booth.Ended(await booth.Start(Recordings.Electric))).Analysis, Cancel);

        // Each session is drawn anew, and one in twenty is significant by chance. An artifact that got through would give the smallest p there is.
        Assert.InRange(result.Blocks.Single(block => block.Kind == BlockKind.Field).Stimuli.Values.Min(found => found.VerdictP!.Value), 0.00025, 1);
        Assert.Contains(result.Warnings, warning => warning.Kind == "recurrence-left-out");
        Assert.Contains(result.Warnings, warning => warning.Kind == "pickup");
    }

    [Fact]
    public async Task A_python_client_runs_a_session_whose_recording_mne_reads_alike()
    {
        await Checkers.Need("mne", "grpc");
        await using var booth = await Booth.Seat(lab, new() { Speed = 100_000, Playback = RealData("rest/person-01.edf") });
        await booth.Lims.Laboratory.FreezeProtocolAsync(new() { Study = booth.Key.Study, Protocol = new() { Yaml = Brief.Source } }, cancellationToken: Cancel);
        var (protos, client) = (Path.Combine(Repository, "contracts", "protos"), Directory.CreateDirectory(lab.Folder["python"]).FullName);
        string[] outputs = [$"--python_out={client}", $"--grpc_python_out={client}", "--plugin=protoc-gen-grpc_python=/usr/bin/grpc_python_plugin"];
        await new Launch(["protoc", $"-I{protos}", .. outputs, .. Directory.GetFiles($"{protos}/lims/v1")]).Must("protoc", Cancel);
        File.Copy(Path.Combine(Repository, "docs", "examples", "run_session.py"), $"{client}/run_session.py");
        var address = new Uri(lab.Setup.GrpcAddress(Services.RigControl)).Authority;
        var printed = await new Launch("/usr/bin/python3", $"{client}/run_session.py", address, booth.Key.Study, "S1", "electric-2009")
        {
            Environment = { ["LIMS_TOKEN"] = lab.Token("olga", Roles.Operator) },
        }.Must("Python", Cancel);
        Assert.StartsWith("completed ", printed.Split('\n')[^1]);

        var path = await booth.Download((await booth.Lims.Await(printed.Split(' ')[^1], Cancel)).Recording, lab.Folder["mne.bdf"]);
        var (ours, mne) =
            (Inspection.Of(RecordingFiles.Open(path)), await Mne.Reads(path));
        AssertClose(mne["channels"].Items().SelectMany(c => new[] { (double)c["mean"]!, (double)c["sd"]! }),
            ours.Channels.SelectMany(c => new[] { c.Mean, c.Sd }.Select(value => c.Unit == "µV" ? value : 1e6 * value)), 1e-6);
        Assert.Equal(mne["markers"].Items().Select(m => m["label"].Text()).Order(), ours.Markers.Select(m => m.Label).Order());
        AssertClose(mne["markers"].Items().Select(m => (double)m["time"]!), ours.Markers.Select(m => m.Time), 2e-6);
    }

    [Fact]
    public async Task A_dc_session_shows_offsets_warns_of_a_lead_takes_marks_and_joins_a_reset()
    {
        await using var booth = await Booth.Seat(
            lab, new() { Speed = 150, Head = HeadSettings.DcCoupled with { Slow = new() { SkinLead = "F4", SkinFromSeconds = 0, Skin = 40 } } });
        await lab.Json("subject", "electrodes", "S1", "--study", booth.Key.Study, "--material", "tin", "--chloride", "yes", "--skin", "punctured");
        var session = await booth.Start(BuiltInProtocols.Named("dc-eeg"));
        var status = await booth.Until(session, now => now.Warnings.Count > 0);
        Assert.StartsWith("F4 may have poor contact", status.Warnings[0]);
        Assert.Contains(status.Leads, lead => Math.Abs(lead.OffsetMicrovolts) > 10_000);

        await booth.Ask("fault reset-offsets");
        await booth.Until(session, now => now.Seconds > status.Seconds + 100);
        var began = await booth.Lims.Sessions.MarkAsync(new() { Label = "hyperventilation" }, cancellationToken: Cancel);
        await booth.Until(session, now => now.Seconds > began.Seconds + 150);
        var over = await booth.Lims.Sessions.MarkAsync(new() { Label = "hyperventilation", Ends = true }, cancellationToken: Cancel);
        await booth.Until(session, now => now.Seconds > over.Seconds + 200);
        await booth.Lims.Sessions.FinishAsync(new(), cancellationToken: Cancel);

        var ended = await booth.Ended(session);
        var result = await booth.Lims.Await(ended.Analysis, Cancel);
        Assert.Equal(("completed", 1), (ended.Outcome, result.Dc!.Resets.Count));
        Assert.Equal(-100, result.Dc.Shifts.Single().Leads.Single(lead => lead.Lead == "Cz").Amplitude, 15.0);
        Assert.Contains(result.Warnings, warning => warning.Message.Contains("tin, not Ag/AgCl"));
        await lab.Json("audit", "replay", ended.Analysis);
    }
}
