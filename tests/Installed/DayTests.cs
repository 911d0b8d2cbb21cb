using System.Text.RegularExpressions;
using Lims.Contracts;
using Microsoft.Playwright;

namespace Lims.Tests.Installed;

/// <summary>From an empty installation to an approved result, in the browser alone. Every name that can be is markup.</summary>
[Collection<InANewLab>, Trait("lane", "rig")]
public class DayTests(Lab lab) : IClassFixture<Lab>
{
    private const string Study = Pages.Markup, Passphrase = "a long passphrase";

    [Fact]
    public async Task A_lab_goes_from_an_empty_installation_to_an_approved_result_with_no_command()
    {
        await using var browser = await Browser.Start();
        var page = await browser.SignIn(lab);
        await page.Sees("main", "There is no study yet");
        await page.Fits("day-empty");

        await CreateStudy(page);
        await SetUp(page);
        await BeginVisit(page, Pages.Markup);
        await page.Unfold("Plan, dose and start");
        await page.Sees("#start .warnings", "no calibration of its coils");
        await Assertions.Expect(page.GetByText("Start the session")).ToBeDisabledAsync();
        await Calibrate(page);

        await page.Follow("Home");
        await page.Sees("#waiting", "Open visits (1)");
        await page.Follow($"{Pages.Markup} in {Study}");
        await VisitByKeyboard(page);
        await Review(page);
        await Pool(page);

        await page.Follow("Approve");
        await page.Send("Sign", ("passphrase", Passphrase), ("passphrase-again", Passphrase));
        await page.Sees("[role=alert]", "Nobody approves their own work");
        await InviteColleague(page);
        await page.Follow($"The result of {Study}");
        await page.Follow("Approve");
        await page.Send("Sign", ("reason", Pages.Markup), ("passphrase", "another passphrase"), ("passphrase-again", "another passphrase"));
        await page.Sees("#signatures h3", "approved");
        await page.Sees("#signatures", $"signed in by a link from {Environment.UserName}");
        await page.Fits("day-approved");

        await page.Follow("Audit");
        var byPeople = (await lab.Log(Study)).Count(e => !e["actor"].Text().StartsWith("service:", StringComparison.Ordinal));
        await Assertions.Expect(page.Locator("#acts li")).ToHaveCountAsync(byPeople);
        await page.Fits("day-audit");
        await page.Press("Verify");
        await page.Sees("h1", "The trail verifies");
    }

    private static async Task CreateStudy(IPage page)
    {
        await page.Follow("New study");
        await page.Send("Create the study", ("name", Study), ("title", Pages.Markup), ("protocol", "magnetic-2007"));
        await page.Fits("day-new-study");
        await page.Follow("magnetic-2007, version 1");

        var source = await page.InputValueAsync("[name=source]");
        await page.FillAsync("[name=source]", source.Replace("restSeconds", "restSecond"));
        await page.Sees("#checked", "use 'restSeconds'");
        var shorter = Regex.Replace(source, @"(trials|trialsWanted|restSeconds): \d+", "$1: 20").Replace("flips: 9999", "flips: 999");
        await page.FillAsync("[name=source]", $"# {Pages.Markup}</textarea>\n{shorter}");
        await page.Sees("#checked", "block 1: 20 trials");
        await page.Fits("day-protocol");
        await page.Press("Freeze this version");
        await page.Sees("#done", "Froze version 2");
    }

    private static async Task SetUp(IPage page)
    {
        await page.Follow("Set-up");
        await page.Send("Add the form", ("version", Pages.Markup), ("text", Pages.Markup));
        await page.Sees("#done", "consent form");
        await page.Send("Define the field", ("field", "sleep"), ("unit", Pages.Markup), ("most", "24"), ("required", "yes"));
        await page.Sees("#done", "visit field sleep");
        await page.Send("Set the limits", ("min-age", "18"));
        await page.Sees("#done", "at least 18");

        await page.Send("Register", ("hypothesis", Pages.Markup), ("people", "3"), ("blind-review", "yes"), ("checked", "yes"));
        await page.Sees("[role=alert]", "no p could reach");
        await page.Send("Register", ("people", "8"));
        await page.Sees("#done", "Registered the study's plan");
        await page.Fits("day-setup");
        await page.Follow(Study);
    }

    private static async Task BeginVisit(IPage page, string subject)
    {
        await page.Send("Add the subject", ("subject", subject));
        await page.Press("Begin visit 1");
        await page.Sees("#next", "Eligibility");
        await page.Sees("#eligibility .warnings", "none on record");
    }

    private static async Task Calibrate(IPage page)
    {
        await page.Follow("The rig's calibrations and phantom runs");
        await page.Unfold("Register a device");
        await page.Send("Register it", ("name", Pages.Markup), ("serial", Pages.Markup), ("due", $"{DateTime.UtcNow.AddDays(5):yyyy-MM-dd}"));
        await page.Sees("main", "due soon");
        foreach (var (output, drives) in new[] { ("coils", new[] { "0,1", "0.5" }), ("sound", ["0.02", "0.03"]) })
        {
            await page.Follow($"Calibrate the {output}");
            foreach (var drive in drives)
            {
                await page.Send("Drive it", ("drive", drive), ("meter", Pages.Markup), ("empty", "yes"));
                await page.Sees("#done", $"Calibrated the {output}: {drive.Replace(',', '.')}");
            }
            await page.Follow("Back to the rig");
        }
        await page.Fits("day-equipment");
    }

    private static async Task VisitByKeyboard(IPage page)
    {
        await page.Sees("#next", "Eligibility");
        await page.TabTo("Age", "34\n");
        await page.Sees("#next", "Consent");
        await page.TabTo($"{Pages.Markup} has read", " \n");
        await page.Sees("#next", "questions");
        await page.TabTo("sleep", "75\n");
        await page.Sees("[role=alert]", "up to 24");
        await page.Keyboard.PressAsync("Backspace");
        await page.Keyboard.TypeAsync(".5\n");

        await page.Sees("#next", "Electrodes");
        await page.TabTo("O1", "14");
        await page.TabTo("All others", "4\n");
        await page.Sees("#electrodes .warnings", "O1 (14 kΩ)");
        await page.Fits("day-electrodes");
        await page.TabTo("O1", "6,5\n");
        await page.Sees("#next", "Plan, dose and start");
        await page.Fits("day-start");
        var staleStart = await page.GetAttributeAsync("#start form", "action");
        await page.TabTo($"{Pages.Markup} is in the rig", " \n");

        await page.Sees("#status", "Go on with the visit");
        await page.TabTo("Go on with the visit", "\n");
        await page.Sees("#next", "Impedances after");
        await page.EvaluateAsync("action => document.querySelector('.card form').setAttribute('action', action)", staleStart);
        await page.Send("Add the note", ("text", "This is the start's form of another tab."));
        await page.Sees("[role=alert]", "The visit has moved on");
        await page.TabTo("All others", "5\n");
        await page.Sees("#next", "Closing interview");
        await page.Fits("day-interview");
        Assert.DoesNotMatch("field-on|sham-on|response|Revealed", await page.ContentAsync());
        await page.TabTo("No", " ");
        await page.TabTo("The field", " ");
        await page.TabTo("What the subject said", $"{Pages.Markup}\n");
        await page.Sees("#next", "Close the visit");
        await page.Keyboard.PressAsync("Tab");
        await page.TabTo("Close the visit", "\n");
        await page.Sees("#done", "Closed visit 1.");
        await page.Fits("day-subject");
    }

    private static async Task Review(IPage page)
    {
        await page.Follow("Home");
        await Eventually(async () => await page.ReloadAsync() is not null && await page.GetByText("Blind reviews (1)").IsVisibleAsync(), "the review");
        await page.Follow($"{Pages.Markup} in {Study}");
        await page.Follow("Begin the review");
        await page.Locator(".trial svg").Nth(2).ClickAsync();
        await page.Locator(".trial [data-lead=P4] text").First.ClickAsync();
        await page.Press("Review done: analyse");
        await page.Sees("[role=alert]", "Save your marks first");
        await page.Send("Save the marks", ("reason", Pages.Markup));
        await page.Sees("#done", "1 trial and 1 lead");
        await Assertions.Expect(page.Locator("[name=trial]:checked")).ToHaveValueAsync("3");
        await page.Fits("day-review");

        await page.Press("Review done: analyse");
        await page.Sees("#signatures", "Completed the blind review");
        await page.Sees(".warnings", "P4");
        await page.Press("Corrected");
        await page.Sees(":popover-open", "This one decides");
        await page.Fits("day-result");
    }

    private static async Task Pool(IPage page)
    {
        await page.Follow(Study);
        await page.Sees("main", "1 of 8");
        await page.Press("Pool");
        await page.Sees("#summary", "Interim");
    }

    private static async Task InviteColleague(IPage page)
    {
        await page.Follow("invite a colleague");
        await page.Send("Make the link", ("name", "second analyst"), ("role", Roles.Analyst), ("passphrase", Passphrase));
        await page.Fits("day-people");
        await page.Follow("Sign in with it here");
        await page.Sees("header", "Sign out second analyst");
    }
}
