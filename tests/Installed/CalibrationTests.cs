using Lims.Cli.Remote;
using Lims.Contracts.Protocols;

namespace Lims.Tests.Installed;

/// <summary>An operator's slips at the bench. Each test leaves the lab's rig truly calibrated again.</summary>
[Collection<InTheLab>, Trait("lane", "rig")]
public class CalibrationTests(Lab lab)
{
    private static readonly FrozenProtocol FiveMicrotesla =
        Edited("magnetic-2007", ("200 uT", "5 uT"), ("    - { kind: tone, trials: 80 }\n", ""), ("trials: 80", "trials: 12"));

    private static string[] Coils(params string[] more) => ["rig", "calibrate", "coils", "--drive", "0.1", .. more];

    private static IEnumerable<double> Levels(Booth booth) =>
        booth.Emitted.Where(e => e.What == "coils").Select(e => Math.Round(e.Level!.Value, 1)).Distinct();

    [Theory, InlineData("0.44 uT"), InlineData("0.1 uT"), InlineData("44.7 uT")]
    public async Task A_mistyped_reading_is_refused_and_the_next_session_gives_the_planned_level(string typed)
    {
        await using var booth = await Booth.Seat(lab);
        await lab.Json(Coils());

        var refusal = await lab.Refused(Coils("--measured", typed));

        await booth.Ended(await booth.Start(FiveMicrotesla));
        Assert.Matches("the last calibration .4.475 µT.* and the model .*--confirm", refusal);
        Assert.Equal([5], Levels(booth));
    }

    [Fact]
    public async Task A_confirmed_reading_is_doubted_in_the_check_at_the_start_and_in_every_report()
    {
        await using var booth = await Booth.Seat(lab);
        await lab.Json(Coils());
        await lab.Json(Coils("--measured", "3 uT", "--confirm", "new <probe>"));
        try
        {
            var check = (await lab.Run("rig", "check")).Out;
            var session = await booth.Start(FiveMicrotesla);
            var atStart = string.Join(' ', (await booth.Until(session, _ => true)).Warnings);
            var analysis = (await booth.Lims.Await((await booth.Ended(session)).Analysis, Cancel)).Id;
            await lab.Json("study", "analyze", booth.Key.Study);
            await lab.Json("report", analysis, "--out", lab.Folder["doubted.html"]);
            await lab.Json("study", "report", booth.Key.Study, "--out", lab.Folder["doubted-study.html"]);

            Assert.All([check, atStart], text => Assert.Matches("coils is doubted.*new <probe>", text));
            Assert.All(["doubted.html", "doubted-study.html"], page => Assert.Matches("coils is doubted.*new &lt;probe", File.ReadAllText(lab.Folder[page])));
        }
        finally
        {
            await lab.Json(Coils("--confirm", "the true reading"));
        }
    }

    [Fact]
    public async Task Even_a_confirmed_reading_cannot_carry_a_session_past_the_ceiling()
    {
        await using var booth = await Booth.Seat(lab);
        await lab.Json(Coils());
        await lab.Json(Coils("--measured", "0.1 uT", "--confirm", "I am sure"));

        var refusal = await Record.ExceptionAsync(() => booth.Start(FiveMicrotesla));

        await lab.Json(Coils("--confirm", "the true reading"));
        Assert.Matches("would be 223.. µT rms, over the ceiling of 200", refusal?.Message);
    }

    [Fact]
    public async Task No_reading_is_taken_after_a_drive_that_failed()
    {
        await using var booth = await Booth.Seat(lab);
        await booth.Ask("fault generator-error");
        await lab.Refused(Coils());

        Assert.Contains("did not run to its end", await lab.Refused(Coils("--measured", "4.47 uT", "--confirm", "anyway")));
    }

    [Fact]
    public async Task No_reading_is_filed_at_another_frequency_or_drive_than_the_one_that_ran()
    {
        await using var booth = await Booth.Seat(lab);
        await lab.Json(Coils("--hz", "10"));

        Assert.Contains("last ran at 0.1 V rms and 10 Hz", await lab.Refused(Coils("--measured", "4.47 uT")));
        Assert.Contains("last ran at 0.1 V", await lab.Refused("rig", "calibrate", "coils", "--drive", "1", "--hz", "10", "--measured", "44.7 uT"));
    }

    [Fact]
    public async Task A_swapped_generator_emits_nothing_on_the_old_calibration()
    {
        await using var booth = await Booth.Seat(lab, new() { Serial = "MY4711", Gain = 10 });

        var refusal = await Booth.Refusal(() => booth.Start(FiveMicrotesla));

        Assert.Contains("MY4711 has taken the place of", refusal);
        Assert.Empty(Levels(booth));
        Assert.Contains("coils calibration", await lab.Refused("rig", "check"));
    }

    [Fact]
    public async Task A_generator_that_is_swapped_during_a_pause_is_not_armed()
    {
        await using var booth = await Booth.Seat(lab, new() { Speed = 10 });
        var session = await booth.Start(FiveMicrotesla);
        await booth.Lims.Sessions.PauseAsync(new(), cancellationToken: Cancel);
        await booth.Set(new() { Serial = "MY4711", Gain = 10 });

        await booth.Lims.Sessions.ResumeAsync(new(), cancellationToken: Cancel);

        Assert.Contains("another device", (await booth.Ended(session)).Reason);
        Assert.DoesNotContain(50, Levels(booth));
    }

    [Fact]
    public async Task An_unlevelled_radio_calibrates_nothing()
    {
        await using var booth = await Booth.Seat(lab);
        await booth.Ask("fault unlevelled");

        Assert.Contains("unlevelled", await lab.Refused("rig", "calibrate", "radio", "--drive", "10"));
        await booth.OutputIs("");
    }
}
