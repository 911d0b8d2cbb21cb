using Lims.Contracts;
using Lims.Contracts.Events;
using Lims.Contracts.Trail;
using Lims.Installation;
using Lims.Reporting.Core.Bundles;

namespace Lims.Tests.Installed;

[Collection<InTheLab>]
public class TrustedTimeTests(Lab lab)
{
    private async Task RestartReporting(Dictionary<string, string?>? settings)
    {
        var reporting = LocalService.All(lab.Home, lab.Setup).Single(service => service.Name == Services.Reporting);
        await reporting.Daemon.Stop(CancellationToken.None);
        await reporting.Join(settings, CancellationToken.None);
    }

    [Fact]
    public async Task Plans_approvals_and_checkpoints_are_stamped_after_an_outage_and_verify_offline()
    {
        await using var authority = await OpenSslAuthority.Make("Test authority");
        await using var stranger = await OpenSslAuthority.Make("Stranger");
        await authority.Listen();
        authority.IsDown = true;
        await RestartReporting(new() { ["Timestamps__Authority"] = authority.Address, ["Timestamps__EverySeconds"] = "0" });
        try
        {
            var desk = await StudyDesk.Open(lab, "stamped", "--people", "8");
            var analysis = await desk.Import("S1", lab.NewRecording());
            await lab.As("auditor", Roles.Auditor).Json("audit", "sign", analysis.Id, "--meaning", "approved");
            await desk.Pool();
            await Eventually(() => Task.FromResult(authority.Asked > 0), "a request");
            authority.IsDown = false;

            using var lims = lab.Connect();
            await Eventually(async () => (await lims.Audit.VerifyAsync(new() { Id = "stamped" })).Stamps.Count == 3, "three kinds of stamp");
            Assert.Contains("by Test authority", await desk.Report());
            await lab.Json("audit", "export", "stamped", "--out", lab.Folder["stamped.zip"]);
        }
        finally
        {
            await RestartReporting(null);
        }

        authority.IsDown = true;
        string[] verify = ["audit", "verify", lab.Folder["stamped.zip"], "--authority"];
        var stamps = (await new Terminal().Json([.. verify, authority.Root]))["stamps"].Items().Select(stamp => stamp["what"].Text()).Order();
        Assert.Matches("^the approval .*, the checkpoint .*, version 1 of the plan$", string.Join(", ", stamps));
        Assert.Contains("reporting.stamp", await new Terminal().Refused([.. verify, stranger.Root]));

        using var bundle = Bundle.Open(lab.Folder["stamped.zip"]);
        var first = bundle.Evidence.Events.All<TimeStamped>().First();
        await File.WriteAllBytesAsync(lab.Folder["token"], Convert.FromBase64String(first.Token), Cancel);
        string[] outside = ["ts", "-verify", "-token_in", "-in", lab.Folder["token"], "-digest", first.Of.Hash, "-CAfile", authority.Root];
        Assert.Contains("Verification: OK", await OpenSslAuthority.OpenSsl(outside));
    }
}
