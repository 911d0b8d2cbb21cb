using System.IO.Compression;
using System.Text.Json.Nodes;
using System.Text.RegularExpressions;
using Lims.Contracts;
using Lims.Contracts.Trail;
using Microsoft.Playwright;

namespace Lims.Tests.Installed;

/// <summary>An installation with the demo's study.</summary>
public sealed class Demo : IAsyncLifetime
{
    public const string Study = "demo-study";

    public Lab Lab { get; } = new();

    public JsonNode Filled { get; private set; } = null!;

    public async ValueTask InitializeAsync()
    {
        await Lab.InitializeAsync();
        Filled = await Lab.Json("demo", "--study");
    }

    public ValueTask DisposeAsync() => Lab.DisposeAsync();
}

/// <summary>The console in use. None of these tests changes the study.</summary>
[Collection<InANewLab>, Trait("lane", "rig")]
public class TourTests(Demo demo) : IClassFixture<Demo>
{
    private const string Downloads = "/study/(tables|figures|bids|form)$|/export$|\\.zip$|report$|/assets/";

    private readonly Lab lab = demo.Lab;

    private async Task<(string Recording, string Subject)> Held()
    {
        var last = (await lab.Json("study", "recordings", Demo.Study))["recordings"].Items().Last();
        return (last["recording"].Text(), last["subject"].Text());
    }

    private async Task<ZipArchive> Download(IPage page, string name)
    {
        await (await page.RunAndWaitForDownloadAsync(() => page.Follow(name))).SaveAsAsync(lab.Folder[$"{name}.zip"]);
        return await ZipFile.OpenReadAsync(lab.Folder[$"{name}.zip"], Cancel);
    }

    [Fact]
    public void The_demo_finds_its_planted_response_and_draws_no_early_conclusion() =>
        Assert.Matches("^Interim, with 6 of the 8.*allows no conclusion", demo.Filled["summary"].Text());

    [Theory]
    [InlineData(Roles.Operator, 16, "Adverse events (1)|Open visits (1)|Falling due (1)")]
    [InlineData(Roles.Analyst, 20, "Blind reviews (1)|Study results to approve (1)|Analyses to approve (6)")]
    [InlineData(Roles.Auditor, 16, "Study results to approve (1)|Analyses to approve (6)")]
    [InlineData(Roles.Admin, 11, "Adverse events (1)")]
    public async Task A_role_sees_what_waits_for_it_and_every_page_that_it_is_offered_opens_and_fits(string role, int fewestPages, string waiting)
    {
        await using var browser = await Browser.Start();
        var page = await browser.SignIn(lab.As("someone", role));
        Assert.Equal(waiting.Split('|'), await page.Locator("#waiting h2").AllInnerTextsAsync());

        // The search comes first, and leads to a recording that has its result.
        var (open, seen) = (new Queue<string>(["/?q=simulated-1", "/"]), new HashSet<string>());
        while (open.TryDequeue(out var address))
        {
            if (!seen.Add(KindOf(address))) continue;
            Assert.Equal((address, 200), (address, (await page.GotoAsync(address))!.Status));
            await page.Fits($"{role}-{KindOf(address)}");
            var links = await page.EvaluateAsync<string[][]>("[...document.links].map(link => [link.pathname, link.search])");
            foreach (var link in links.Where(link => !Regex.IsMatch(link[0], Downloads))) open.Enqueue(string.Concat(link));
        }
        Assert.True(seen.Count >= fewestPages, string.Join(' ', seen));

        static string KindOf(string address) => Regex.Replace(address.Split('?')[0], "/[0-9a-f]{16}", "").Trim('/').Replace('/', '-') switch
        {
            "" => address.Contains("q=") ? "search" : "home",
            "audit" when address.Contains("at=") => "audit-events",
            var path => path,
        };
    }

    [Fact]
    public async Task No_page_of_a_held_recording_tells_a_block_or_the_order()
    {
        var (recording, subject) = await Held();
        string[] pages =
        [
            "/", $"/?q={subject}", "/recordings?stage=held", $"/subject?study={Demo.Study}&subject={subject}", $"/results/{recording}",
            $"/results/{recording}/review", $"/results/{recording}/review?page=3", $"/audit?id={recording}", $"/audit?id={Demo.Study}",
        ];
        foreach (var address in pages) Assert.DoesNotMatch("field-on|sham-on|tone-on|Revealed the order", await lab.Page(address));
        foreach (var part in new[] { "figures", "signals" }) await Assert.ThrowsAsync<HttpRequestException>(() => lab.Page($"/results/{recording}/{part}"));
        Assert.Contains("Revealed the order", string.Concat((await lab.Log(recording)).Select(e => Json.Read<TrailEvent>(e.ToJsonString()).Sentence())));
    }

    [Fact]
    public async Task A_study_gives_its_tables_figures_and_dataset()
    {
        await using var browser = await Browser.Start();
        var page = await browser.SignIn(lab.As("otto", Roles.Auditor));
        await page.Follow(Demo.Study);

        await using var tables = await Download(page, "Tables");
        var rows = JsonNode.Parse(await tables.GetEntry("analyses.json")!.OpenAsync(Cancel)).Items();
        var third = rows.First(row => row["subject"].Text() == "simulated-3");
        Assert.Equal((6, true), ((double)third["field_sleep"]!, (bool)third["field_caffeine"]!));

        await using var figures = await Download(page, "Figures");
        Assert.Contains(figures.Entries, entry => entry.Name.EndsWith(".svg", StringComparison.Ordinal));
        await using var dataset = await Download(page, "BIDS dataset");
        Assert.NotNull(dataset.GetEntry("participants.tsv"));
    }
}
