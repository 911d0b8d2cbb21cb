using Lims.Cli.Remote;
using Lims.Contracts.Protocols;

namespace Lims.Tests.Installed;

[Collection<InTheLab>, Trait("lane", "rig")]
public class EquipmentTests(Lab lab)
{
    [Fact]
    public async Task A_bad_calibration_finds_its_recordings_and_reaches_their_reports_and_the_studys_headline()
    {
        await using var booth = await Booth.Seat(lab);
        await lab.Json("equipment", "add", "field mill", "--kind", "meter", "--serial", "7");
        var read = await booth.Lims.Rig.CalibrateAsync(new() { Output = "plates", Drive = 50, Meter = "Field Mill" }, cancellationToken: Cancel);
        var number = read.Events[^1].Id.Split('/')[1];
        var ended = await booth.Ended(await booth.Start(Edited("electric-2009", ("trials: 80", "trials: 20"))));
        await booth.Lims.Await(ended.Analysis, Cancel);
        var before = await lab.Json("study", "analyze", booth.Key.Study);
        foreach (var used in new[] { number, "field mill" })
            Assert.Equal(ended.Recording, (await lab.Json("equipment", "uses", used, "--rig", "simulated"))["uses"].Items().Single()["recording"].Text());

        try
        {
            await lab.Json("equipment", "void", number, "--reason", "the probe had slipped", "--yes");
            Assert.Contains("was voided", await Booth.Refusal(() => booth.Start(BuiltInProtocols.Named("electric-2009"))));
        }
        finally
        {
            await booth.Lims.Rig.CalibrateAsync(new() { Output = "plates", Drive = 50 }, cancellationToken: Cancel);
        }

        await Eventually(async () => (await lab.Page($"/results/{ended.Analysis}/report")).Contains("the probe had slipped"), "the report's warning");
        Assert.DoesNotContain("voided", before["summary"].Text());
        Assert.Contains("calibration was voided afterwards", (await lab.Json("study", "analyze", booth.Key.Study))["summary"].Text());
        await lab.Json("audit", "replay", booth.Key.Study);
    }

    [Fact]
    public async Task A_device_past_its_certificate_keeps_people_out_of_the_rig_and_the_plan_says_so()
    {
        await using var booth = await Booth.Seat(lab);
        await lab.Json("equipment", "add", "old amplifier", "--kind", "amplifier", "--due", "2020-01-31");
        try
        {
            var plan = await lab.Json("session", "plan", "--protocol", "electric-2009", "--study", booth.Key.Study, "--subject", "S1");
            Assert.Contains("ran out on 2020-01-31", plan["obstacles"].Items().Single().Text());
            Assert.Contains("ran out on 2020-01-31", await Booth.Refusal(() => booth.Start(BuiltInProtocols.Named("electric-2009"))));
        }
        finally
        {
            await lab.Json("equipment", "add", "old amplifier", "--retired");
        }
    }

    [Fact]
    public async Task The_plan_tells_of_the_daily_limit_and_records_nothing()
    {
        await using var booth = await Booth.Seat(lab);
        await booth.Lims.Laboratory.SetLimitsAsync(new() { Study = booth.Key.Study, DailyExposureSeconds = 10 }, cancellationToken: Cancel);
        var plan = await booth.Lims.Sessions.PlanAsync(
            new() { Study = booth.Key.Study, Subject = "S1", Protocol = new() { Name = "electric-2009" } }, cancellationToken: Cancel);
        Assert.Contains("the study's limit is 10 s", plan.Obstacles.Single());
        Assert.Contains("has no protocol", await lab.Refused("session", "start", "--study", booth.Key.Study, "--subject", "S1"));
    }
}
