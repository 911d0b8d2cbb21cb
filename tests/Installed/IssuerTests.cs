using System.Diagnostics;
using System.Text.RegularExpressions;
using Grpc.Core;
using Lims.Cli.Remote;
using Lims.Contracts;
using Lims.Contracts.Trail;
using Lims.Hosting;
using Lims.Hosting.Access;
using Lims.Installation;
using Lims.V1;
using Microsoft.Playwright;

namespace Lims.Tests.Installed;

[Collection<InTheLab>]
public class IssuerTests(Lab lab)
{
    [Fact]
    public async Task The_console_the_command_line_and_a_service_all_sign_in_at_a_real_issuer()
    {
        var (analysis, _) = await lab.Analysed("remote");
        await using var browser = await Browser.Start();
        var replica = new LocalService(lab.Home, lab.Setup, Services.Reporting, "reporting-oidc");
        replica.ClaimPorts();
        var (console, gateway) = (replica.Setup.HttpAddress(replica.Name), replica.Setup.GrpcAddress(replica.Name));
        using var issuer = await Outsider.Issuer(console);
        try
        {
            Dictionary<string, string?> settings = new()
            {
                ["Lims__Auth__PublicKeyFile"] = null,
                ["Lims__Auth__Authority"] = issuer.Address,
                ["Lims__Peers__reporting"] = gateway,
                ["Console__Address"] = console,
                ["Console__ClientId"] = "lims-console",
                ["Console__ClientSecret"] = "secret",
            };
            await replica.Join(settings, Cancel);
            var page = await browser.Open(console);
            await page.Follow("Sign in with your organisation's account");
            await page.Sees("header", "Sign out ada");
            await RenewsAndAsksAgainToSign(page, analysis);
            Assert.Equal(422, (await page.GotoAsync("/sign-in/back?code=x&state=y"))!.Status);

            var user = await LogIn(browser, gateway, issuer.Address);
            await Eventually(async () => (await user.Run("study", "list")).Out.Contains("remote"), "the study to be listed");
            await RenewsAndLeaves(user);

            var service = new ServiceSettings { Auth = { Authority = issuer.Address, ClientId = "lims-reporting", ClientSecret = "secret" } };
            using var asService = new Connection(new(_ => gateway, "", await new ServiceToken(service, TimeProvider.System).Get(Cancel)), Cancel);
            using var read = new EventStore.EventStoreClient(asService.To(Services.Reporting))
                .ReadEvents(new() { Streams = { Streams.Checkpoints("remote") } }, cancellationToken: Cancel);
            Assert.NotEmpty(await read.ResponseStream.ReadAllAsync(Cancel).ToListAsync(Cancel));
        }
        finally
        {
            await replica.Daemon.Stop(Cancel);
        }
    }

    private static async Task RenewsAndAsksAgainToSign(IPage page, string analysis)
    {
        await Eventually(async () => await page.ReloadAsync() is not null && (await page.InnerTextAsync("header")).Contains("Live"), "a renewed token");

        await page.GotoAsync($"/results/{analysis}");
        await page.Follow("Approve");
        await page.Follow("Confirm who you are");
        await page.Press("It is me");
        await page.Press("Sign");
        await page.Sees("#signatures h2", "approved");
        await page.Follow("Retract");
        await page.Sees("main", "Confirm who you are");
    }

    private static async Task RenewsAndLeaves(Terminal user)
    {
        var home = new Home(user.Settings["LIMS_HOME"]);
        using var underWay = new Connection(await Target.Current(home, Cancel), Cancel);
        RunOut();
        await user.Json("study", "list");
        RunOut();
        Assert.NotEmpty((await underWay.Catalogue.ListStudiesAsync(new(), cancellationToken: Cancel)).Studies);
        Assert.NotEqual("stale", Contexts.Load(home).Remote["far"].Grant!.AccessToken);
        Assert.Equal("local", (await user.Json("context", "remove", "far"))["current"].Text());
        Assert.Contains("lims up", await user.Refused("study", "list"));
        Assert.Equal(2, (await user.Run("login", "http://lims.invalid")).Code);

        void RunOut()
        {
            var contexts = Contexts.Load(home);
            contexts.Remote["far"] = contexts.Remote["far"] with { Grant = contexts.Remote["far"].Grant! with { AccessToken = "stale", RenewAt = default } };
            contexts.Save(home);
        }
    }

    private async Task<Terminal> LogIn(Browser browser, string gateway, string issuer)
    {
        var user = new Terminal { Settings = { ["LIMS_HOME"] = lab.Folder["remote-user"] } };
        var start = user.StartInfo("login", gateway, "--issuer", issuer, "--name", "far");
        using var login = Process.Start(start)!;
        var told = Regex.Match((await login.StandardError.ReadLineAsync(Cancel))!, @"^Open (\S+) and enter the code (\S+)$");
        Assert.True(told.Success);
        var page = await browser.Open(told.Groups[1].Value);
        await page.FillAsync("[name=user_code]", told.Groups[2].Value);
        await page.Press("Go on");
        await page.Sees("h1", "Confirm");
        await page.Press("Go on");
        await login.WaitForExitAsync(Cancel);
        Assert.Equal(0, login.ExitCode);
        return user;
    }
}
