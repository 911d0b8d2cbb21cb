using Lims.Contracts;

namespace Lims.Tests.Installed;

[Collection<InTheLab>]
public class SigningTests(Lab lab)
{
    private const string Passphrase = "a long passphrase";

    private async Task<string> Standing(string id) => (await lab.Json("result", id))["standing"].Text();

    [Fact]
    public async Task Whoever_finds_a_browser_open_cannot_sign_and_a_retraction_takes_a_confirmation()
    {
        var (id, _) = await lab.Analysed("signed-in-browser");
        await using var browser = await Browser.Start();
        var page = await browser.SignIn(lab.As("sigrid", Roles.Auditor));
        await page.GotoAsync($"/results/{id}");
        await page.Follow("Mark as reviewed");
        await page.Send("Sign", ("passphrase", Passphrase), ("passphrase-again", Passphrase));
        await page.Sees("#signatures h2", "reviewed");

        await page.Follow("Retract");
        await page.Send("Retract for good", ("reason", "wrong cap"), ("confirm", "y"), ("passphrase", Passphrase));
        await page.Sees("[role=alert]", "Nothing was retracted");
        await page.Send("Retract for good", ("confirm", "retract"), ("passphrase", "a guess at it"));
        await page.Sees("[role=alert]", "not your passphrase");
        Assert.Equal("reviewed", await Standing(id));
        await page.Fits("retraction");

        await page.Send("Retract for good", ("passphrase", Passphrase));
        await page.Sees("#signatures h2", "retracted");
        await page.GotoAsync("/recordings?study=signed-in-browser&stage=retracted");
        await page.Sees(".recordings", "S1");
    }

    [Fact]
    public async Task A_studys_results_are_approved_only_while_they_are_current_and_the_signature_is_in_the_bundle()
    {
        var (desk, head) = (await StudyDesk.Open(lab, "signed-results"), lab.As("head", Roles.Analyst));
        await desk.Import("S1", lab.NewRecording());
        var stale = (await desk.Pool()).Id;
        await desk.Import("S2", lab.NewRecording());
        Assert.Contains("has changed", await head.Refused("audit", "sign", stale, "--meaning", "approved"));
        Assert.Contains(">outdated<", await lab.Page("/study?study=signed-results"));

        var current = (await desk.Pool()).Id;
        Assert.Contains("own work", await lab.Refused("audit", "sign", current, "--meaning", "approved"));
        await head.Json("audit", "sign", current, "--meaning", "approved");
        Assert.Equal("approved", (await desk.Pool()).Standing);
        Assert.Contains($"Approved the study's results {current}", await desk.Report());

        await lab.Json("audit", "export", "signed-results", "--out", lab.Folder["signed.zip"]);
        await lab.Json("audit", "verify", lab.Folder["signed.zip"]);
        Assert.Single((await lab.Json("audit", "log", lab.Folder["signed.zip"], "--type", "results-signed"))["events"].Items());
    }

    [Fact]
    public async Task Enrolling_someone_does_not_shake_off_the_retraction_of_a_studys_results()
    {
        var desk = await StudyDesk.Open(lab, "retracted-results");
        await desk.Import("S1", lab.NewRecording());
        var first = (await desk.Pool()).Id;
        await lab.Json("audit", "sign", first, "--meaning", "retracted", "--reason", "the caps were swapped");
        await lab.Json("subject", "add", "S2", "--study", "retracted-results");
        await Eventually(async () => (await desk.Pool()).Id != first, "other results");

        Assert.Contains("the caps were swapped", (await desk.Pool()).Warnings[0].Message);
        Assert.Contains($"other results {first} were retracted", await desk.Report());
    }

    [Fact]
    public async Task Only_the_owner_invites_and_never_under_a_services_name()
    {
        Assert.Contains("owner", await lab.As("eve", [.. Roles.OfPeople]).Refused("invite", "mallory", "--role", "admin"));
        Assert.Contains("colon", await lab.Refused("invite", "service:reporting", "--role", "admin"));
        var token = (await lab.Json("invite", "guest", "--role", "admin"))["link"].Text().Split('#')[1];
        using var guest = lab.Connect(token);
        Assert.Contains("owner", await Booth.Refusal(async () => await guest.People.InviteAsync(new() { Name = "friend", Roles = { "analyst" } })));
    }
}
