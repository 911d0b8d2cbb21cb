using System.Net;
using System.Text.Json.Nodes;
using Lims.Contracts;
using Lims.Contracts.Protocols;
using Microsoft.Playwright;
using static Microsoft.Playwright.Assertions;

namespace Lims.Tests.Installed;

[Collection<InTheLab>]
public class ConsoleTests(Lab lab)
{
    private const string Markup = Pages.Markup;

    private static async Task Upload(IPage page, string name, byte[] bytes, string protocol)
    {
        await page.GotoAsync("/upload");
        await using var dropped = await page.EvaluateHandleAsync(
            "([name, bytes]) => { const drop = new DataTransfer(); drop.items.add(new File([Uint8Array.fromBase64(bytes)], name)); return drop; }",
            new[] { name, Convert.ToBase64String(bytes) });
        await page.DispatchEventAsync(".drop", "drop", new { dataTransfer = dropped });
        foreach (var (field, value) in new[] { ("study", Markup), ("subject", "S1"), ("protocol", protocol) }) await page.FillAsync($"[name={field}]", value);
        await page.CheckAsync("[name=create]");
        await page.Sees("#preview", bytes.Length > 4 ? "field-on" : "not an EEG recording");
        await page.Fits("upload");
        await page.Press("Upload");
    }

    [Fact]
    public async Task An_upload_that_fails_is_retried_to_a_verdict_and_markup_stays_text()
    {
        await using var browser = await Browser.Start();
        var page = await browser.SignIn(lab.As("anna", Roles.Analyst));
        await Upload(page, $"{Markup}.edf", [0, 1, 2, 3], "electric-2009");
        await Expect(page.Locator("#said")).Not.ToBeEmptyAsync();

        await Upload(page, $"{Markup}.edf", await File.ReadAllBytesAsync(lab.NewRecording(response: true), Cancel), "rf-erp-2010");
        await page.Sees("#summary", "has no lead");
        await page.Follow("Recordings");
        await page.Sees(".recordings li", "failed in preprocessing");
        await page.Fits("recordings");
        await page.Follow("Retry");
        await page.FillAsync("[name=reason]", Markup);
        await page.FillAsync("[name=protocol]", "electric-2009");
        await page.Press("Analyse");
        await page.Sees("#summary", "A response was found");

        await page.Unfold("Show the cascade");
        await page.Locator("a.effect").First.PressAsync("Enter");
        await page.Sees("#cell", "an effect");
        Assert.True(await page.Locator("#cell img").EvaluateAsync<bool>("async img => (await img.decode(), img.naturalWidth > 0)"));
        await page.Fits("result");
        await (await page.RunAndWaitForPopupAsync(() => page.Follow("Report"))).Sees("h1", Markup);
        foreach (var list in new[] { "", "studies", "subjects", "recordings" })
        {
            await page.GotoAsync($"/{list}?q={Uri.EscapeDataString(Markup[..8])}");
            await page.Sees("main .card", Markup);
            await Expect(page.Locator("img")).ToHaveCountAsync(0);
            await page.Fits($"list-{list}");
        }
        await page.GotoAsync("/recordings?q=%25");
        await page.Sees("main", "Nothing matches");
    }

    [Fact]
    public async Task An_upload_takes_the_options_of_import()
    {
        await using var browser = await Browser.Start();
        var page = await browser.SignIn(lab.As("anna", Roles.Analyst));
        await File.WriteAllTextAsync(lab.Folder["own.yaml"], Edited("electric-2009", ("name: electric-2009", "name: own")).Source, Cancel);
        await File.WriteAllTextAsync(lab.Folder["events.csv"], "onset,label\n3,cough\n", Cancel);
        await page.Follow("Upload");
        foreach (var fold in await page.Locator("#upload summary").AllAsync()) await fold.ClickAsync();
        await page.SetInputFilesAsync("#protocol-file", lab.Folder["own.yaml"]);
        await page.SetInputFilesAsync("#events", lab.Folder["events.csv"]);
        await page.FillAsync("[name=map]", "O1=O2,O2=O1");
        await page.SetInputFilesAsync("#files", lab.NewRecording());
        await page.Sees("#preview", "cough");

        await page.Send("Upload", ("study", "options"), ("subject", "S1"), ("create", "yes"), ("visit", "2"), ("bad-lead", "P4"), ("sham", "none-such"));
        await page.Sees("h1", "Result of S1");
        var log = await lab.Log("options");
        JsonNode Data(string type) => log.Single(e => e["type"].Text() == type)["data"]!;
        Assert.Equal((2, "O2"), ((int)Data("recording-sealed")["visit"]!, Data("recording-sealed")["reading"]!["map"]!["O1"].Text()));
        Assert.NotNull(Data("recording-sealed")["reading"]!["events"]);
        Assert.Contains("P4", Data("lead-ruled")["channel"].Text());
        var plan = Data("analysis-requested")["plan"]!;
        Assert.Equal(("own", "none-such"), (plan["protocol"]!["name"].Text(), plan["layout"]!["sham"].Text()));
    }

    [Fact]
    public async Task An_operator_watches_blind_adds_a_note_and_stops()
    {
        await using var browser = await Browser.Start();
        await using var booth = await Booth.Seat(lab, new() { Speed = 10 });
        var page = await browser.SignIn(lab.As("olga", Roles.Operator));
        var session = await booth.Start(BuiltInProtocols.Named("electric-2009"));
        await page.Follow("Live");
        await page.FillAsync("[name=text]", Markup);
        await page.Press("Add the note");
        await page.Sees("#details", Markup);
        await booth.Until(session, status => status.TrialsDone >= 2);

        var now = JsonNode.Parse(await page.EvaluateAsync<string>("async () => (await fetch('/live/now')).text()"))!;
        Assert.DoesNotMatch("(?i)sham|field|monitor", now.ToJsonString());
        var values = now["traces"]!["traces"]![0]!["values"]!.AsArray();
        Assert.InRange(values.Count(value => value is null) / (double)values.Count, 0.3, 0.9);
        await Expect(page.Locator("#traces canvas")).ToBeVisibleAsync();
        await page.Fits("live");

        var (pause, resume) = (page.GetByText("Pause", new() { Exact = true }), page.GetByText("Resume", new() { Exact = true }));
        await Expect(resume).ToBeHiddenAsync();
        await pause.ClickAsync();
        await Expect(resume).ToBeVisibleAsync();
        await Expect(pause).ToBeHiddenAsync();
        await page.Mouse.WheelAsync(0, 5000);
        await Expect(page.Locator(".stop button")).ToBeInViewportAsync();
        await page.Press("Stop the rig");
        await page.Sees("[role=alert]", "Every output is off");
        await page.Fits("stopped");
        Assert.Equal("aborted", (await booth.Ended(session)).Outcome);
        Assert.Equal("olga", (await booth.Trail(session)).Single(e => e.Type == "session-ended").Actor);
    }

    [Fact]
    public async Task An_analyst_views_signals_and_excludes_a_trial_blind_and_an_auditor_checks_it()
    {
        var first = await lab.Import(lab.NewRecording(response: true), "reviewed", "S1", "--wait");
        await using var browser = await Browser.Start();
        var page = await browser.SignIn(lab.As("anna", Roles.Analyst));
        await page.GotoAsync($"/results/{first["id"]}/signals");
        await page.Sees("#said", "0.0 to 10.0 s");
        foreach (var key in new[] { "ArrowRight", "ArrowRight", "-" }) await page.Keyboard.PressAsync(key);
        await page.Sees("#said", "5.0 to 25.0 s");
        await page.Fits("signals");

        await page.Follow("Review trials");
        await page.Follow("Enlarge trial 1");
        await page.Locator("#traces canvas").WaitForAsync();
        await page.Keyboard.PressAsync("ArrowRight");
        await page.Sees("h1", "Trial 2 of");
        await page.Locator("#traces canvas").WaitForAsync();
        await page.Fits("trial");
        await page.Keyboard.TypeAsync("xa cough\n");
        await page.Sees("h1", "excluded");
        Assert.DoesNotMatch("sham-on|field-on", await page.ContentAsync());
        await page.Follow("analyse again");
        await page.FillAsync("[name=reason]", "without the cough");
        await page.Press("Analyse");
        await page.Sees(".banner:has-text('Post hoc')", "analysis 2 of 2");
        await page.Sees("#summary", "A response was found");
        var second = await lab.Json("result", new Uri(page.Url).Segments[^1]);
        Assert.Equal(first["blocks"].Items().Sum(block => (int)block["trials"]!) - 1, second["blocks"].Items().Sum(block => (int)block["trials"]!));

        await Audit(await browser.SignIn(lab.As("otto", Roles.Auditor)), second["id"].Text());
    }

    private async Task Audit(IPage page, string id)
    {
        await page.GotoAsync($"/audit?id={id}");
        await page.Sees("#acts", "Excluded a trial: a cough");
        Assert.InRange(await page.Locator("#acts li").CountAsync(), 5, 10);
        await page.Follow("Every event");
        await page.Fits("audit");
        await page.Locator("[name=at]").PressAsync("Home");
        await page.Sees("#then", "after event 1 of");
        foreach (var (button, title) in new[] { ("Verify", "The trail verifies"), ("Replay", "The replay agrees"), ("Compare", "Two analyses") })
        {
            await page.Press(button);
            await page.Sees("h1", title);
            await page.Fits(button);
            await page.Follow("Back to the trail");
        }
        await (await page.RunAndWaitForDownloadAsync(() => page.Follow("Export the bundle"))).SaveAsAsync(lab.Folder["console.zip"]);
        await new Terminal().Json("audit", "verify", lab.Folder["console.zip"]);

        foreach (var path in new[] { "/upload", "/live", $"/results/{id}/trials" }) Assert.Equal(403, (await page.GotoAsync(path))!.Status);
        await page.Sees("[role=alert]", "no role that may do this; it takes analyst");
        Assert.Equal(404, (await page.GotoAsync("/nowhere"))!.Status);
        await page.Press("Sign out otto");
        Assert.Equal(401, (await page.GotoAsync("/recordings"))!.Status);
        await page.Fits("sign-in");
    }

    [Fact]
    public async Task Pages_carry_a_strict_policy_and_a_form_from_elsewhere_does_nothing()
    {
        var (address, token) = (new Uri(lab.Setup.HttpAddress(Services.Reporting)), lab.Token("olga", Roles.Operator));
        using var http = new HttpClient(new SocketsHttpHandler { UseProxy = false, UseCookies = false }) { BaseAddress = address };
        http.DefaultRequestHeaders.Add("Cookie", $"lims{address.Port}={token}");
        var page = await http.GetAsync("/", Cancel);
        Assert.Matches("^default-src 'none'; script-src 'self'; (?!.*unsafe)", page.Headers.GetValues("Content-Security-Policy").Single());
        var key = (await page.Content.ReadAsStringAsync(Cancel)).Split("name=\"formKey\" value=\"")[1].Split('"')[0];

        async Task<HttpStatusCode> Post(string path, string formKey, string origin) => (await http.SendAsync(
            new(HttpMethod.Post, path) { Content = new FormUrlEncodedContent([new("formKey", formKey)]), Headers = { { "Origin", origin } } },
            Cancel)).StatusCode;
        var own = address.GetLeftPart(UriPartial.Authority);
        Assert.Equal(HttpStatusCode.Forbidden, await Post("/live/other", "", own));
        Assert.Equal(HttpStatusCode.Forbidden, await Post("/stop", key, "http://127.0.0.1:1"));
        Assert.Equal(HttpStatusCode.NotFound, await Post("/live/other", key, own));
        Assert.Equal(HttpStatusCode.OK, await Post("/stop?rig=renamed", "from an earlier sign-in", own));
    }
}
